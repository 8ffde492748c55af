import { guessDialect } from '../../sql/dialect';
import { tokenize } from '../../sql/tokenize';
import { NULL, textValue, type Value } from '../../sql/values';
import { looksLikeMoreSql, type LogFormat } from './log-format';

/** Both libraries print a value with toString(), so only its type says how to read it. */
function typedValue(text: string, type: string): Value | undefined {
  if (/^(bool|bit$)/i.test(type)) return { kind: 'boolean', text };
  if (/int|long|short|byte$|decimal|numeric|double|float|real/i.test(type))
    return { kind: 'number', text };
  // An array or a stream prints as its address.
  return /^\[\w@|^java\.\S+@/.test(text) ? undefined : textValue(text);
}

const BINDING = /binding parameter (?:\((\d+):(\w+)\) <-|\[(\d+)\] as \[(\w+)\] -) \[(.*)\]\s*$/;

export const hibernate: LogFormat = {
  start: /(?:\bHibernate:|hibernate\.SQL\s*[:-])(?: |$)/,
  // With show_sql and the logger both on, each statement is printed twice before its values.
  continues: (line, entry) =>
    BINDING.test(line) || (!BINDING.test(entry.at(-1) ?? '') && looksLikeMoreSql(line)),
  read(entry) {
    const lines = entry.replace(/^[^:-]+[:-]/, '').split('\n');
    const values = new Map<string, Value>();
    for (const line of lines) {
      const [found, newer, newerType, older, olderType, text = ''] = BINDING.exec(line) ?? [];
      if (!found) continue;
      const type = newerType ?? olderType ?? '';
      // For a string, [null] may be NULL or the word.
      const value = text !== 'null' ? typedValue(text, type) : /CHAR/.test(type) ? undefined : NULL;
      if (value) values.set(newer ?? older ?? '', value);
    }
    return {
      sql: lines
        .filter((line) => !BINDING.test(line))
        .join('\n')
        .trim(),
      params: values,
    };
  },
};

export const mybatis: LogFormat = {
  start: /==>\s+Preparing: /,
  continues: (line, entry) => entry.length === 1 && line.includes('==> Parameters:'),
  read(entry) {
    const [first = '', second = ''] = entry.split('\n');
    const sql = first.replace(/^==>\s+Preparing: /, '').trim();
    const list = second.replace(/^.*?==> Parameters: ?/, '').trimEnd();
    const values = [...list.matchAll(/(?:null|(.*?)\((\w+(?:\[\])?)\))(?:, |$)/gy)].map(
      ([, text, type]) => (type === undefined ? NULL : typedValue(text ?? '', type)),
    );
    // Strings are not quoted, so one that holds "), " is read as two. The count gives that away.
    const expected = tokenize(sql, guessDialect(sql)).filter(
      ({ kind }) => kind === 'placeholder',
    ).length;
    return { sql, params: values.length === expected ? values : [] };
  },
};
