import type { Command } from 'commander';
import { withDatabase } from '../db/database';
import { scanLogs } from '../pagination/scan/scan-logs';
import { scanServer } from '../pagination/scan/scan-server';
import type { Scan } from '../pagination/scan/tally';
import { valuesAsJson } from '../sql/values';
import { formatCount, formatMs, plural, truncate } from '../text/format';
import { chunksOf } from './input';
import { addCommand, connect, encodingOption, type CommonOptions } from './options';
import { bullets, printResult, table } from './terminal';

const SHOWN = 30;

export function addScan(program: Command, signal: AbortSignal): void {
  addCommand(
    program,
    'scan [files...]',
    "find slow pages in logs, or else in the server's statistics",
    'scan /var/log/mysql/slow.log',
  )
    .addOption(encodingOption())
    .action(async (files: string[], options: CommonOptions & { encoding?: string }) => {
      const logs = files.map((name) => ({
        name: name === '-' ? 'The input' : name,
        chunks: () => chunksOf(name),
      }));
      const scan =
        files.length > 0
          ? await scanLogs(logs, { encoding: options.encoding, signal })
          : await withDatabase(connect(options), (database) => scanServer(database, { signal }));
      const queries = scan.queries.map(({ values, ...query }) => ({
        ...query,
        params: values.length > 0 ? valuesAsJson(values) : undefined,
      }));
      printResult({ ...scan, queries }, options.json, () => scanLines(scan));
    });
}

function scanLines({ queries, notes }: Scan): string[] {
  if (queries.length === 0)
    return ['No query with an OFFSET, and no nested count, was found.', ...bullets(notes)];
  const time = (ms: number | undefined): string => (ms === undefined ? '-' : formatMs(ms));
  const rows = queries
    .slice(0, SHOWN)
    .map(({ sql, calls, totalMs, maxMs }) => [
      time(totalMs),
      formatCount(calls),
      time(maxMs),
      truncate(sql, 400),
    ]);
  const more =
    queries.length > SHOWN ? [`--json lists ${plural(queries.length - SHOWN, 'more shape')}.`] : [];
  return [
    ...table([['Total', 'Calls', 'Slowest', 'Query'], ...rows]),
    ...bullets([...more, ...notes]),
  ];
}
