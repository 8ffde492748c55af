import type { Database } from '../src/db/database';
import type { Protocol } from '../src/db/target';
import { present } from '../src/errors';
import { Budget } from '../src/pagination/budget';
import { timeInTurns, type Contender } from '../src/pagination/measure';
import { optimize } from '../src/pagination/optimize';
import type { Report, Suggestion, SuggestionKind } from '../src/pagination/report';
import { formatMs } from '../src/text/format';
import { open } from '../test/support/databases';
import { atLeast, atMost, onEachEngine, type Figure } from './harness';

// A million rows of about 1 KB, half of which match, in no useful physical order.
const SCHEMAS = {
  mysql: `
    CREATE TABLE articles (id int PRIMARY KEY, category_id int NOT NULL, is_published boolean NOT NULL,
      created_at datetime NOT NULL, body text);
    INSERT INTO articles SELECT seq, 1 + seq % 2, true,
      '2014-01-01' + INTERVAL (seq * 7919 % 1000003) MINUTE, REPEAT(MD5(seq), 31) FROM seq_1_to_1000000;
    CREATE INDEX by_category ON articles (is_published, category_id, created_at);
    ANALYZE TABLE articles`,
  postgres: `
    CREATE TABLE articles (id int PRIMARY KEY, category_id int NOT NULL, is_published boolean NOT NULL,
      created_at timestamp NOT NULL, body text);
    INSERT INTO articles SELECT n, 1 + n % 2, true,
      timestamp '2014-01-01' + (n::bigint * 7919 % 1000003) * interval '1 minute', repeat(md5(n::text), 31)
      FROM generate_series(1, 1000000) n;
    CREATE INDEX by_category ON articles (is_published, category_id, created_at);
    VACUUM ANALYZE articles`,
};

const FILTER = 'WHERE is_published = true AND category_id = 2';
const ORDER = 'ORDER BY created_at DESC, id DESC';
const ORIGINAL = `SELECT * FROM articles ${FILTER} ORDER BY created_at DESC LIMIT 20 OFFSET 400000`;
const DEFERRED_BY_HAND = `SELECT a.* FROM articles a
  JOIN (SELECT id FROM articles ${FILTER} ${ORDER} LIMIT 20 OFFSET 400000) k USING (id)
  ORDER BY a.created_at DESC, a.id DESC`;

const NESTED_COUNT = `SELECT COUNT(*) AS total FROM (SELECT DISTINCT id0 FROM (
  SELECT id AS id0, body AS body1 FROM articles ${FILTER} ORDER BY created_at DESC) a) b`;

/** The median time of each statement, taken in turns. */
async function race(database: Database, runs: number, ...statements: string[]): Promise<number[]> {
  const contenders: Contender[] = statements.map((runnableSql) => ({ runnableSql }));
  await database.look({}, (snapshot) =>
    timeInTurns(snapshot, new Budget(600_000, 60_000), contenders, runs),
  );
  return contenders.map(({ ms }) => present(ms));
}

function rewriteOf({ suggestions }: Report, kind: SuggestionKind): Suggestion {
  return present(suggestions.find((each) => each.kind === kind && each.verified));
}

async function* measurePages(database: Database, protocol: Protocol): AsyncIterable<Figure> {
  const report = await optimize(database, ORIGINAL, { runs: 1 });
  const deferredSql = rewriteOf(report, 'deferred-join').runnableSql;
  const raceDeferred = (): Promise<number[]> =>
    race(database, 9, ORIGINAL, deferredSql, DEFERRED_BY_HAND);
  const [original = NaN, deferred = NaN, byHand = NaN] = await raceDeferred();
  yield times('original, our deferred join, by hand', original, deferred, byHand);
  yield atMost('our deferred join against the one by hand', deferred / byHand, 1.25);
  if (protocol === 'mysql')
    yield atLeast('deferred join, faster than the original', original / deferred, 8);

  const { runnableSql, cursor = {} } = rewriteOf(report, 'keyset');
  const [at, id] = [cursor.after_created_at, cursor.after_id];
  // Without the hint MariaDB scans from the filter's constants, which would be too easy to beat.
  const hint = protocol === 'mysql' ? 'FORCE INDEX (by_category)' : '';
  const keysetByHand = `SELECT * FROM articles ${hint} ${FILTER} AND created_at <= '${at}' AND (created_at < '${at}' OR id < ${id}) ${ORDER} LIMIT 20`;
  const [keyset = NaN, seekByHand = NaN] = await race(database, 301, runnableSql, keysetByHand);
  yield times('our keyset, by hand', keyset, seekByHand);
  yield atMost('our keyset against the one by hand', keyset / seekByHand, 1.25);
  yield atLeast('keyset, faster than the original', original / keyset, 300);

  const counted = rewriteOf(
    await optimize(database, NESTED_COUNT, { runs: 1 }),
    'count',
  ).runnableSql;
  const [nested = NaN, count = NaN, countByHand = NaN] = await race(
    database,
    9,
    NESTED_COUNT,
    counted,
    `SELECT COUNT(*) FROM articles ${FILTER}`,
  );
  yield times('nested count, our count, by hand', nested, count, countByHand);
  yield atMost('our count against the one by hand', count / countByHand, 1.25);

  const shallow = await optimize(database, ORIGINAL.replace('400000', '20'));
  const recommended = shallow.suggestions.filter((each) => each.recommended);
  yield atMost('recommended at offset 20', recommended.length, 0, 'rewrites');

  if (protocol === 'mysql') return;
  await database.write(present(report.suggestions.find(({ index }) => index)).sql);
  const [indexed = NaN, both = NaN, bothByHand = NaN] = await raceDeferred();
  yield times('with our index: original, our deferred join, by hand', indexed, both, bothByHand);
  yield atMost(
    'with our index: our deferred join against the one by hand',
    both / bothByHand,
    1.25,
  );
  yield atLeast(
    'index and deferred join, faster than the original without either',
    original / both,
    5,
  );
}

function times(name: string, ...ms: number[]): Figure {
  return { name, value: ms.map(formatMs).join(', ') };
}

export function pagination(): AsyncIterable<Figure> {
  return onEachEngine(SCHEMAS, async function* (url, protocol) {
    const database = await open(url);
    try {
      yield* measurePages(database, protocol);
    } finally {
      await database.close();
    }
  });
}
