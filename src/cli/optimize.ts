import type { Command } from 'commander';
import { withDatabase } from '../db/database';
import { DEFAULT_BUDGET_MS } from '../pagination/budget';
import { DEFAULT_RUNS, MAX_RUNS } from '../pagination/measure';
import { optimize } from '../pagination/optimize';
import { parseParams } from '../sql/values';
import { readInput } from './input';
import {
  addCommand,
  addQueryOptions,
  connect,
  parseSeconds,
  wholeNumberUpTo,
  type QueryOptions,
} from './options';
import { reportLines } from './print/report';
import { printProgress, printResult, withPlace } from './terminal';

interface Options extends QueryOptions {
  readonly runs: number;
  readonly budget: number;
}

export function addOptimize(program: Command, signal: AbortSignal): void {
  const command = addCommand(
    program,
    'optimize <file>',
    'rewrite a paginated query, and test the rewrite on your server',
    "optimize slow.sql --url postgres://app@localhost/shop --params '[true, 2]'",
  );
  addQueryOptions(command)
    .option(
      '--runs <count>',
      'timed runs of each statement',
      wholeNumberUpTo(MAX_RUNS),
      DEFAULT_RUNS,
    )
    .option('--budget <seconds>', 'limit for the whole job', parseSeconds, DEFAULT_BUDGET_MS / 1000)
    .action(async (file: string, options: Options) => {
      const params = options.params === undefined ? undefined : parseParams(options.params);
      const text = await readInput(file, options.encoding);
      const work = withDatabase(connect(options), (database) =>
        optimize(database, text, {
          params,
          runs: options.runs,
          timeoutMs: options.timeout * 1000,
          budgetMs: options.budget * 1000,
          onProgress: printProgress,
          signal,
        }),
      );
      printResult(await withPlace(text, work), options.json, reportLines);
    });
}
