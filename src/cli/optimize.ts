import { Option, type Command } from 'commander';
import { withDatabase } from '../db/database';
import { DEFAULT_BUDGET_MS } from '../pagination/budget';
import { buildIndexAndMeasure } from '../pagination/build-index';
import { CODE_TARGETS, codeFor, type CodeTarget } from '../pagination/code/targets';
import { DEFAULT_RUNS, MAX_RUNS } from '../pagination/measure';
import { optimize } from '../pagination/optimize';
import {
  addCommand,
  addQueryOptions,
  connect,
  parseSeconds,
  wholeNumberUpTo,
  type QueryOptions,
} from './options';
import { reportLines } from './print/report';
import { withQueryFrom } from './query-input';
import { printProgress, printResult } from './terminal';

interface Options extends QueryOptions {
  readonly runs: number;
  readonly budget: number;
  readonly code?: CodeTarget;
  readonly buildIndex?: boolean;
}

export function addOptimize(program: Command, signal: AbortSignal): void {
  const command = addCommand(
    program,
    'optimize <file>',
    'rewrite a paginated query or its count, from SQL or a log, and test the rewrite on your server',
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
    .addOption(
      new Option('--code <library>', 'also write each rewrite as code').choices(
        Object.keys(CODE_TARGETS),
      ),
    )
    .option('--build-index', 'build the suggested index, which writes, and measure again')
    .action(async (file: string, options: Options) => {
      const timeoutMs = options.timeout * 1000;
      const limits = {
        timeoutMs,
        runs: options.runs,
        budgetMs: options.budget * 1000,
        onProgress: printProgress,
        signal,
      };
      const buildTimeoutMs =
        command.getOptionValueSource('timeout') === 'cli' ? timeoutMs : undefined;
      const report = await withQueryFrom(file, options, (sql, params) =>
        withDatabase(connect(options), async (database) => {
          const first = await optimize(database, sql, { ...limits, params });
          return options.buildIndex
            ? buildIndexAndMeasure(database, first, { ...limits, params, buildTimeoutMs })
            : first;
        }),
      );
      for (const suggestion of report.suggestions) {
        if (options.code && suggestion.verified && !suggestion.index)
          suggestion.code = codeFor(report, suggestion, options.code);
      }
      printResult(report, options.json, reportLines);
    });
}
