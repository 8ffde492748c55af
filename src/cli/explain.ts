import type { Command } from 'commander';
import { withDatabase } from '../db/database';
import { explain } from '../plan/explain';
import { parseParams } from '../sql/values';
import { readInput } from './input';
import { addCommand, addQueryOptions, connect, type QueryOptions } from './options';
import { planLines } from './print/plan';
import { printResult, withPlace } from './terminal';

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
      const params = options.params === undefined ? undefined : parseParams(options.params);
      const text = await readInput(file, options.encoding);
      const work = withDatabase(connect(options), (database) =>
        explain(database, text, {
          params,
          analyze: options.analyze,
          timeoutMs: options.timeout * 1000,
          signal,
        }),
      );
      printResult(await withPlace(text, work), options.json, planLines);
    });
}
