import { NULL, textValue, type Params, type Value } from '../../sql/values';
import { msFrom, type LogFormat, type LoggedQuery } from './log-format';

const SLOW_LOG_NOISE = /^(#|SET (\w+=[\d.]+,?)+;|use \S+;)/;

export const mysqlSlowLog: LogFormat = {
  start: /^# Query_time: /,
  continues(line, entry) {
    const last = entry.at(-1) ?? '';
    const isComplete = last.endsWith(';') && !SLOW_LOG_NOISE.test(last);
    return !isComplete && !/^# (Time|User@Host|Query_time):/.test(line);
  },
  read(entry) {
    const lines = entry.split('\n');
    const first = lines.findIndex((line) => line.trim() !== '' && !SLOW_LOG_NOISE.test(line));
    if (first < 0) return undefined;
    const sql = lines.slice(first).join('\n').trim().replace(/;$/, '');
    return { sql, params: [], ms: msFrom(/^# Query_time: ([\d.]+)/.exec(entry)?.[1], 1000) };
  },
};

// The parse and bind steps are logged too, and are not calls.
const MESSAGE = /^(?:duration: ([\d.]+) ms\s+)?(?:statement|execute(?! fetch) [^:\n]*): (.*)$/s;
const PARAMETER = /\$(\d+) = (?:NULL|'((?:[^']|'')*)')/g;

function readPostgresMessage(message: string, detail: string | undefined): LoggedQuery | undefined {
  const [, ms, sql] = MESSAGE.exec(message) ?? [];
  return sql === undefined
    ? undefined
    : { sql: sql.trim().replace(/;$/, ''), params: readParameters(detail ?? ''), ms: msFrom(ms) };
}

function readParameters(detail: string): Params {
  const values = new Map<string, Value>();
  for (const [, number = '', text] of detail.matchAll(PARAMETER)) {
    // log_parameter_max_length cuts a value and ends it with dots.
    if (text === undefined) values.set(number, NULL);
    else if (!text.endsWith('...')) values.set(number, textValue(text.replaceAll("''", "'")));
  }
  return values;
}

const DETAIL = /DETAIL:\s+[Pp]arameters: /;
const LATE_DURATION = /LOG:\s+duration: ([\d.]+) ms$/m;

export const postgresLog: LogFormat = {
  start: /LOG:\s+(?:00000: )?(?:duration: [\d.]+ ms\s+)?(?:statement|execute [^:]*): /,
  continues: (line, [first = '']) =>
    line.startsWith('\t') ||
    DETAIL.test(line) ||
    (!first.includes('duration:') && LATE_DURATION.test(line)),
  read(entry) {
    const [message = '', ...records] = entry
      .replace(/^LOG:\s+(00000: )?/, '')
      .split(/\n(?!\t)/)
      .map((each) => each.replaceAll('\n\t', '\n'));
    const query = readPostgresMessage(
      message,
      records.find((each) => DETAIL.test(each)),
    );
    return (
      query && { ...query, ms: query.ms ?? msFrom(LATE_DURATION.exec(records.join('\n'))?.[1]) }
    );
  },
};

export const postgresCsvLog: LogFormat = {
  start: /,LOG,00000,"(?:duration|statement|execute)/,
  continues: (_line, entry) => entry.join('').split('"').length % 2 === 0,
  read(entry) {
    const [, message = '', detail] =
      /^,LOG,00000,"((?:[^"]|"")*)",(?:"((?:[^"]|"")*)")?/.exec(entry) ?? [];
    return readPostgresMessage(message.replaceAll('""', '"'), detail?.replaceAll('""', '"'));
  },
};

export const postgresJsonLog: LogFormat = {
  start: /^\{"timestamp":.*"message":"(?:duration|statement|execute)/,
  read(entry) {
    try {
      const { message, detail } = JSON.parse(entry) as { message: string; detail?: string };
      return readPostgresMessage(message, detail);
    } catch {
      return undefined;
    }
  },
};
