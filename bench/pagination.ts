import { withDatabase, type Database } from '../src/db/database';
import { present } from '../src/errors';
import { Budget } from '../src/pagination/budget';
import { timeInTurns, type Contender } from '../src/pagination/measure';
import { optimize } from '../src/pagination/optimize';
import type { SuggestionKind } from '../src/pagination/report';
import { formatMs } from '../src/text/format';
import { open } from '../test/support/databases';
import { atMost, onEachEngine, type Figure } from './harness';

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

/** The median time of each statement, taken in turns. */
async function race(database: Database, runs: number, ...statements: string[]): Promise<number[]> {
  const contenders: Contender[] = statements.map((runnableSql) => ({ runnableSql }));
  await database.look({}, (snapshot) =>
    timeInTurns(snapshot, new Budget(600_000, 60_000), contenders, runs),
  );
  return contenders.map(({ ms }) => present(ms));
}

async function measure(database: Database): Promise<Figure[]> {
  const report = await optimize(database, ORIGINAL, { runs: 1 });
  const ours = (kind: SuggestionKind): string =>
    present(report.suggestions.find((each) => each.kind === kind)).runnableSql;
  const [original = NaN, deferred = NaN, byHand = NaN] = await race(
    database,
    7,
    ORIGINAL,
    ours('deferred-join'),
    DEFERRED_BY_HAND,
  );
  return [
    {
      name: 'original, our deferred join, by hand',
      value: [original, deferred, byHand].map(formatMs).join(', '),
    },
    atMost('our deferred join against the one by hand', deferred / byHand, 1.25),
  ];
}

export function pagination(): AsyncIterable<Figure> {
  return onEachEngine(SCHEMAS, async function* (url) {
    yield* await withDatabase(open(url), measure);
  });
}
