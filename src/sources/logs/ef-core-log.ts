import { NULL, NUMBER_PATTERN, textValue, type Value } from '../../sql/values';
import { looksLikeMoreSql, msFrom, type LogFormat } from './log-format';

const PARAMETER =
  /[@$]?(\w+)=(?:NULL|'(.*?)')((?: \([^()]*\))*)(?:, (?=[@$]?\w+=(?:NULL|'|\{))|$)/gs;

export const efCore: LogFormat = {
  start: /\bExecut(?:ed|ing) DbCommand (?:\([\d,]+ms\) )?\[Parameters=\[/,
  continues: looksLikeMoreSql,
  read(entry) {
    const [, ms, list = '', body = ''] =
      /^\w+ DbCommand (?:\(([\d,]+)ms\) )?\[Parameters=\[(.*?)\], CommandType=[^\n\]]*\](.*)$/s.exec(
        entry,
      ) ?? [];
    const values = new Map<string, Value>();
    for (const [, name = '', text, facets = ''] of list.matchAll(PARAMETER)) {
      const value = text === undefined ? NULL : readValue(text, facets);
      if (value) values.set(name, value);
    }
    const margin = /^\n?( *)/.exec(body)?.[1] ?? '';
    return { sql: body.replaceAll(`\n${margin}`, '\n').trim(), params: values, ms: msFrom(ms) };
  },
};

/** Every value is printed in quotes. Only strings and binary values have a Size. */
function readValue(text: string, facets: string): Value | undefined {
  // Values show only with EnableSensitiveDataLogging, and long ones are cut even then.
  if (text === '?' || text.endsWith('...')) return undefined;
  if (facets.includes('Size =')) return textValue(text);
  if (text === 'True' || text === 'False') return { kind: 'boolean', text: text.toLowerCase() };
  return NUMBER_PATTERN.test(text) && !/^0\d/.test(text)
    ? { kind: 'number', text }
    : textValue(text);
}
