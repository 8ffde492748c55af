import type { Command } from 'commander';
import { withDatabase } from '../db/database';
import { explain } from '../plan/explain';
import { truncate } from '../text/format';
import { addCommand, addQueryOptions, connect, type QueryOptions } from './options';
import { addPlanOptions, showPlan, type PlanOptions } from './plan';
import { withQueryFrom } from './query-input';

export function addExplain(program: Command, signal: AbortSignal): void {
  const command = addCommand(
    program,
    'explain <file>',
    "show a SELECT's plan",
    'explain slow.sql --analyze --url mysql://app@localhost/shop',
  );
  addPlanOptions(addQueryOptions(command))
    .option('--analyze', 'run the query, read-only, for real times and row counts')
    .action(async (file: string, options: QueryOptions & PlanOptions & { analyze?: boolean }) => {
      const limits = { analyze: options.analyze, timeoutMs: options.timeout * 1000, signal };
      const source = await withQueryFrom(file, options, (sql, params) =>
        withDatabase(connect(options), (database) => explain(database, sql, { ...limits, params })),
      );
      await showPlan({ ...source, title: truncate(source.sql ?? '', 70) }, options);
    });
}
