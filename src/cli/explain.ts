import type { Command } from 'commander';
import { withDatabase } from '../db/database';
import { explain } from '../plan/explain';
import { addCommand, addQueryOptions, connect, type QueryOptions } from './options';
import { planLines } from './print/plan';
import { withQueryFrom } from './query-input';
import { printResult } from './terminal';

export function addExplain(program: Command, signal: AbortSignal): void {
  const command = addCommand(
    program,
    'explain <file>',
    "show a SELECT's plan",
    'explain slow.sql --analyze --url mysql://app@localhost/shop',
  );
  addQueryOptions(command)
    .option('--analyze', 'run the query, read-only, for real times and row counts')
    .action(async (file: string, options: QueryOptions & { analyze?: boolean }) => {
      const limits = { analyze: options.analyze, timeoutMs: options.timeout * 1000, signal };
      const plan = await withQueryFrom(file, options, (sql, params) =>
        withDatabase(connect(options), (database) => explain(database, sql, { ...limits, params })),
      );
      printResult(plan, options.json, planLines);
    });
}
