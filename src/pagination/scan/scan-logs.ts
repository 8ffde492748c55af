import { AssayError } from '../../errors';
import { LOG_FORMAT_NAMES, LogReader } from '../../sources/logs/log-reader';
import { MAX_STATEMENT_LENGTH } from '../../sql/tree';
import { plural } from '../../text/format';
import { forEachLine } from '../../text/lines';
import { Tally, type Scan } from './tally';

export interface LogFile {
  readonly name: string;
  readonly chunks: () => AsyncIterable<Buffer>;
}

const HOW_TO_LOG =
  'To log slow queries, set log_min_duration_statement = 200 on PostgreSQL, or slow_query_log = ON ' +
  'and long_query_time = 0.2 on MySQL and MariaDB.';

/** Streams the logs: memory does not grow with their size. */
export async function scanLogs(
  files: readonly LogFile[],
  options: { encoding?: string; signal?: AbortSignal } = {},
): Promise<Scan> {
  const tally = new Tally();
  const notes: string[] = [];
  let entries = 0;
  for (const { name, chunks } of files) {
    const reader = new LogReader(({ sql, params, ms }) => tally.add(sql, params, ms));
    await forEachLine(chunks(), { ...options, maxLength: MAX_STATEMENT_LENGTH + 1 }, (line) =>
      reader.push(line),
    );
    reader.end();
    entries += reader.entries;
    if (reader.entries === 0) notes.push(`${name} has no query in a format that we read.`);
    if (reader.tooLong > 0)
      notes.push(
        `${name}: left out ${plural(reader.tooLong, 'statement')} of over a million characters.`,
      );
  }
  if (entries > 0) return tally.result(notes);
  throw new AssayError('input', `${notes.join(' ')} We read ${LOG_FORMAT_NAMES}. ${HOW_TO_LOG}`);
}
