import type { Snapshot } from '../../db/database';
import { ENGINE_NAMES, firstValue } from '../../db/link';
import { hasCode } from '../../errors';
import { claimName, quoteList } from '../../sql/names';
import { formatList } from '../../text/format';
import { utcTime } from '../query/filters';
import type { Approach, SearchEngine, TextSearch } from './engine';

export const mysql: SearchEngine = {
  fullText,
  likeLabel: 'LIKE',
  like: (quoted) => `${quoted} LIKE`,
  // A TIMESTAMP is compared in the session's zone. The other types have none, and count as UTC.
  time: (seconds, { type }) =>
    /^timestamp/i.test(type.name)
      ? `FROM_UNIXTIME(${Math.min(Math.max(seconds, 0), 2 ** 31 - 1)})`
      : `'${utcTime(seconds).slice(0, -1).replace('T', ' ')}'`,
  number: (quoted) => quoted,
  order: (quoted, descending) => (descending ? `${quoted} DESC` : quoted),
};

async function fullText(snapshot: Snapshot, search: TextSearch): Promise<Approach> {
  const { dialect, server } = snapshot;
  const { table, from } = search.indexed;
  const label = `${ENGINE_NAMES[server.engine]} FULLTEXT`;
  const names = search.columns.map(({ name }) => name);
  const unfit = search.columns.find(({ type }) => !/char|text/i.test(type.name));
  if (unfit || table.kind !== 'table' || table.partitioned) {
    const what = unfit
      ? `${unfit.name}, which is ${unfit.type.name}`
      : 'a view or a partitioned table';
    return { label, notes: [], reason: `There can be no FULLTEXT index on ${what}.` };
  }
  const index = await indexFor(snapshot, search);
  if (!index) {
    const taken = new Set(table.indexes.map(({ name }) => name.toLowerCase()));
    const name = dialect.quoteIdentifier(claimName(`${table.name}_fulltext`, taken));
    const reason = `${table.name} has no FULLTEXT index on exactly ${formatList(names)}, and MATCH needs one.`;
    const ddl = `CREATE FULLTEXT INDEX ${name} ON ${from} (${quoteList(names, dialect)})`;
    const notes = [
      'Building a FULLTEXT index blocks writes to the table, and the first one rebuilds it.',
    ];
    return { label, reason, notes, missingIndex: { reason, ddl } };
  }
  const setting = table.transactional ? 'innodb_ft_min_token_size' : 'ft_min_word_len';
  const isNgram = await hasNgramParser(snapshot, from, index);
  const shortest = isNgram ? 0 : Number(firstValue(await snapshot.describe(`SELECT @@${setting}`)));
  const short = search.words.filter((word) => [...word].length < shortest);
  const kept = search.words.filter((word) => !short.includes(word));
  const against = {
    all: kept.map((word) => `+${word}`).join(' '),
    any: kept.join(' '),
    phrase: `"${search.words.join(' ')}"`,
  }[search.mode];
  const match = `MATCH (${quoteList(names, dialect)}) AGAINST (${dialect.quoteText(against)} IN BOOLEAN MODE)`;
  const notes = [
    isNgram
      ? 'With the ngram parser, FULLTEXT also finds the text inside longer words.'
      : 'FULLTEXT finds whole words without stemming, and cannot find its stop words, such as "the" and "with".',
  ];
  if (short.length > 0)
    notes.push(
      `It keeps no word under ${shortest} characters (${setting}), which leaves out ${formatList(short)}.`,
    );
  return { label, condition: match, relevance: match, notes };
}

async function indexFor(
  snapshot: Snapshot,
  { indexed, columns }: TextSearch,
): Promise<string | undefined> {
  const { rows } = await snapshot.describe(
    `SHOW INDEX FROM ${indexed.from} WHERE Index_type = 'FULLTEXT'`,
  );
  const byIndex = new Map<string, string[]>();
  for (const [, , index, , column] of rows)
    byIndex.set(index ?? '', [...(byIndex.get(index ?? '') ?? []), column ?? '']);
  return [...byIndex].find(
    ([, names]) =>
      names.length === columns.length && columns.every(({ name }) => names.includes(name)),
  )?.[0];
}

/** That parser, for Chinese, Japanese and Korean, keeps words of any length. Only the DDL names it. */
async function hasNgramParser(snapshot: Snapshot, table: string, index: string): Promise<boolean> {
  const { rows } = await snapshot.describe(`SHOW CREATE TABLE ${table}`).catch((error: unknown) => {
    // Grants on some columns do not show it.
    if (hasCode(error, 'permission')) return { rows: [] };
    throw error;
  });
  const start = `FULLTEXT KEY ${snapshot.dialect.quoteIdentifier(index)} `;
  const lines = rows[0]?.[1]?.split('\n') ?? [];
  return lines.some((line) => line.includes(start) && /WITH PARSER \W?ngram\b/.test(line));
}
