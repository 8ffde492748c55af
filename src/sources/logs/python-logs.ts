import { NULL, NUMBER_PATTERN, textValue, type Params, type Value } from '../../sql/values';
import { looksLikeMoreSql, msFrom, type LogFormat } from './log-format';

export const django: LogFormat = {
  start: /\(\d+\.\d{3}\)\s+(?=SELECT|WITH|select|with)/,
  continues: (line, entry) => !/; args=/.test(entry.at(-1) ?? '') && looksLikeMoreSql(line),
  read(entry) {
    // The driver has already put the values into the statement.
    const [, seconds, sql = ''] = /^\(([\d.]+)\)\s+(.*?)(?:; args=[([{N].*)?$/s.exec(entry) ?? [];
    return { sql: sql.trim(), params: [], ms: msFrom(seconds, 1000) };
  },
};

const ENGINE = /sqlalchemy\.engine(?:\.\w+)*\]?[\s:-]+(?:INFO[\s:-]+)?/;
const VALUES = new RegExp(
  `${ENGINE.source}(?:\\[[^\\]]*\\] )?([{(].*[})]|\\[SQL parameters hidden.*)\\s*$`,
);

export const sqlalchemy: LogFormat = {
  start: new RegExp(`${ENGINE.source}(?=SELECT|WITH|select|with)`),
  continues: (line, entry) =>
    !VALUES.test(entry.at(-1) ?? '') &&
    (VALUES.test(line) || looksLikeMoreSql(line) || line.trim() === ''),
  read(entry) {
    const lines = entry.replace(ENGINE, '').split('\n');
    const values = VALUES.exec(lines.at(-1) ?? '')?.[1];
    return {
      sql: lines
        .slice(0, values ? -1 : undefined)
        .join('\n')
        .trim(),
      params: readRepr(values ?? ''),
    };
  },
};

const STRING = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const ITEM = new RegExp(
  String.raw`\s*(?:'(\w+)': )?((?:${STRING}|\((?:${STRING}|[^()]|\([^()]*\))*\)|[^,'"([{])+)(?:,|$)`,
  'gy',
);

/** Reads Python's repr() of a dict or a tuple, as far as it is one of plain values. */
function readRepr(text: string): Params {
  const items = /^[{(]/.test(text) ? [...text.slice(1, -1).matchAll(ITEM)] : [];
  const named = items.flatMap(([, name, repr = ''], index) => {
    const value = readValue(repr.trim());
    return value ? [[name ?? String(index + 1), value] as const] : [];
  });
  return new Map(named);
}

function readValue(repr: string): Value | undefined {
  if (repr === 'None') return NULL;
  if (repr === 'True' || repr === 'False') return { kind: 'boolean', text: repr.toLowerCase() };
  if (NUMBER_PATTERN.test(repr)) return { kind: 'number', text: repr };
  if (/characters truncated\)/.test(repr)) return undefined;
  if (/^['"]/.test(repr))
    return /\\[^\\'"]/.test(repr.replaceAll('\\\\', ''))
      ? undefined
      : textValue(repr.slice(1, -1).replace(/\\(.)/g, '$1'));
  const [, wrapper, inner = ''] = /^(Decimal|UUID)\('(.*)'\)$/.exec(repr) ?? [];
  if (wrapper) return { kind: wrapper === 'Decimal' ? 'number' : 'text', text: inner };
  return readDate(repr);
}

function readDate(repr: string): Value | undefined {
  const [, kind, numbers, utc] =
    /^datetime\.(date|datetime)\(([\d, ]+?)(, tzinfo=datetime\.timezone\.utc)?\)$/.exec(repr) ?? [];
  if (!numbers) return undefined;
  const part = (index: number, width = 2): string =>
    (numbers.split(', ')[index] ?? '0').padStart(width, '0');
  const date = `${part(0, 4)}-${part(1)}-${part(2)}`;
  return textValue(
    kind === 'date'
      ? date
      : `${date} ${part(3)}:${part(4)}:${part(5)}.${part(6, 6)}${utc ? '+00:00' : ''}`,
  );
}
