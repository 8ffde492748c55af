import { parseTypedValue, type Value } from '../../sql/values';
import { looksLikeMoreSql, msFrom, type LogFormat } from './log-format';

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const PAIR = new RegExp(String.raw`\[(?:${STRING}|nil), (${STRING}|\[FILTERED\]|[^\]]*)\]`, 'g');

export const rails: LogFormat = {
  start: /\(\d+\.\dms\)\s+(?=SELECT|WITH|select|with|\/\*)/,
  continues: (line) =>
    looksLikeMoreSql(line) && !/\(\d+\.\dms\)|^\s+(Render|Parameters|Completed)/.test(line),
  read(entry) {
    const [, ms, sql = '', pairs = ''] =
      /^\(([\d.]+)ms\)\s+(.*?)(?:\s{2}\[(\[(?:"|nil).*\])\])?\s*$/s.exec(entry) ?? [];
    return {
      sql,
      params: [...pairs.matchAll(PAIR)].map(([, text = '']) => readInspected(text)),
      ms: msFrom(ms),
    };
  },
};

function readInspected(text: string): Value | undefined {
  if (/\[FILTERED\]|bytes of binary data>/.test(text)) return undefined;
  if (text === 'nil') return parseTypedValue('null');
  // Ruby's escapes are JSON's, but for the # that would start an interpolation.
  return /^("|-?\d[\d.e]*$|true$|false$)/.test(text)
    ? parseTypedValue(text.replaceAll('\\#', '#'))
    : undefined;
}
