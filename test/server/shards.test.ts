import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { withDatabase } from '../../src/db/database';
import type { Protocol } from '../../src/db/target';
import { applyChange, planCreate, planRepair } from '../../src/matview';
import {
  compareSchemas,
  optimizeGroup,
  readGroup,
  type Member,
  type ReadOptions,
} from '../../src/shards';
import { parseParams } from '../../src/sql/values';
import { sqlassay } from '../support/cli';
import { open, PROTOCOLS, run } from '../support/databases';
import { createShards, dropShards, type Shard } from '../support/shards';

const SCHEMA = `
CREATE TABLE users (id int PRIMARY KEY, name varchar(20));
CREATE TABLE orders (id int PRIMARY KEY, user_id int, city varchar(20), total decimal(12, 2), weight float);
CREATE VIEW large AS SELECT id, total FROM orders WHERE total > 5;
CREATE VIEW per_city AS SELECT city, COUNT(*) AS orders FROM orders GROUP BY city;`;

const NORTH = `${SCHEMA}
INSERT INTO users VALUES (1, 'Ada'), (2, 'Bo');
INSERT INTO orders VALUES (1, 1, 'Oslo', 10.10, 1), (3, 1, 'Lima', 0.20, 1), (5, 2, 'Oslo', 7, 1);
CREATE INDEX by_city ON orders (city);
CREATE TABLE only_north (id int);`;

const SOUTH = `${SCHEMA}
INSERT INTO users VALUES (1, 'Ada'), (2, 'Cy');
INSERT INTO orders VALUES (2, 1, 'Lima', 9, 1), (4, 2, NULL, 0.10, 1), (6, 1, 'Lima', 8, 1);`;

/** What the two members have in different forms. */
const DRIFTED: Record<Protocol, [north: string, south: string]> = {
  mysql: [
    "CREATE TABLE odd (id int, word varchar(9) COLLATE utf8mb4_bin, tier enum('a', 'b'), note varchar(9) DEFAULT '')",
    "CREATE TABLE odd (id bigint, tier enum('b', 'a'), word varchar(9) COLLATE utf8mb4_general_ci, note varchar(9))",
  ],
  postgres: [
    `CREATE TYPE tier AS ENUM ('a', 'b'); CREATE TABLE odd (id int, word text COLLATE "C", tier tier, note text DEFAULT '')`,
    `CREATE TYPE tier AS ENUM ('b', 'a'); CREATE TABLE odd (id bigint, tier tier, word text COLLATE "en-x-icu", note text)`,
  ],
};

const MANY: Record<Protocol, string> = {
  mysql: 'CREATE TABLE many (n int PRIMARY KEY); INSERT INTO many SELECT seq FROM seq_1_to_3000',
  postgres:
    'CREATE TABLE many (n int PRIMARY KEY); INSERT INTO many SELECT generate_series(1, 3000)',
};

describe.each(PROTOCOLS)('a shard group on %s', (protocol) => {
  let shards: Shard[] = [];
  const goneUrl = () => `${shards[0]!.url}_gone`;
  const gone: Member = { name: 'gone', open: () => open(goneUrl()) };

  beforeAll(async () => {
    const [north, south] = DRIFTED[protocol];
    shards = await createShards(inject('urls')[protocol], {
      north: `${NORTH}${north}; ${MANY[protocol]}`,
      south: `${SOUTH}${south}; ${MANY[protocol]}`,
    });
  });
  afterAll(() => dropShards(shards));

  async function merged(sql: string, options?: ReadOptions) {
    const read = await readGroup(shards, sql, options);
    if (read.kind === 'apart') throw new Error(read.reason);
    return read.result;
  }

  test('names the members behind each row', async () => {
    expect(
      await merged('SELECT id FROM orders ORDER BY total DESC LIMIT 2 OFFSET 1'),
    ).toMatchObject({
      rows: [['2'], ['6']],
      sources: [['south'], ['south']],
    });
    expect(
      await merged(
        'SELECT city, SUM(total) FROM orders WHERE city IS NOT NULL GROUP BY city ORDER BY 2 DESC',
      ),
    ).toMatchObject({
      rows: [
        ['Lima', '17.20'],
        ['Oslo', '17.10'],
      ],
      sources: [['north', 'south'], ['north']],
    });
  });

  test.each([
    ['SELECT * FROM large ORDER BY 2 LIMIT 1; -- the least', [['5', '7.00']]],
    ['(SELECT id FROM orders ORDER BY id DESC LIMIT 1)', [['6']]],
    ['SELECT -id AS id -- turned\nFROM orders ORDER BY id LIMIT 1', [['-6']]],
    ['SELECT -id AS id FROM orders ORDER BY id + 0 LIMIT 1', [['-1']]],
    ['SELECT id % 2 AS id, COUNT(*) FROM orders GROUP BY id ORDER BY 2, 1 LIMIT 1', [['0', '1']]],
    ['SELECT id FROM users', [['1'], ['2'], ['1'], ['2']]],
    ["SELECT 'all' label, count(*) FROM orders", [['all', '6']]],
    ['SELECT COUNT(*), SUM(total), MAX(city) FROM orders WHERE id < 0', [['0', null, null]]],
    ['SELECT city FROM orders o GROUP BY o.city HAVING COUNT(*) > 2', [['Lima']]],
    ["SELECT COUNT(*) FROM orders GROUP BY UPPER(city) HAVING MAX(city) = 'Lima'", [['3']]],
    [
      'SELECT u.name, COUNT(*) FROM users u JOIN orders ON user_id = u.id WHERE u.id = 1 GROUP BY u.id',
      [['Ada', '4']],
    ],
    ['SELECT n, COUNT(*) FROM many GROUP BY n ORDER BY n DESC LIMIT 1', [['3000', '2']]],
  ])('merges %s', async (sql, rows) => {
    expect((await merged(sql)).rows).toEqual(rows);
  });

  test('fills in values, and caps rows but never what is counted', async () => {
    const params = parseParams('["Oslo", 2]');
    const page = await merged('SELECT id FROM orders WHERE city <> :city ORDER BY id LIMIT :n', {
      params,
    });
    expect(page).toMatchObject({ rows: [['2'], ['3']], capped: false });
    expect(
      await merged('SELECT user_id, COUNT(*) FROM orders GROUP BY 1', { maxRows: 1 }),
    ).toMatchObject({
      rows: [['1', '4']],
      capped: true,
    });
    expect(
      await readGroup(shards, 'SELECT id FROM users UNION SELECT 9', { maxRows: 2 }),
    ).toMatchObject({
      results: [{ rows: { length: 2 }, capped: true }, { capped: true }],
    });
  });

  test.each([
    ['SELECT COUNT(DISTINCT city) FROM orders', /would count twice/],
    ['SELECT SUM(weight) FROM orders', /floating-point/],
    ['SELECT STDDEV_POP(total) FROM orders', /cannot be worked out/],
    ['SELECT id, SUM(total) OVER () FROM orders', /window function/],
    ['SELECT id FROM orders WHERE total > (SELECT AVG(total) FROM orders)', /subquery/],
    ['SELECT * FROM per_city ORDER BY orders', /view per_city groups/],
    ['SELECT 1', /reads no table/],
    [
      'SELECT u.name, COUNT(*) FROM users u GROUP BY u.id',
      /north and south have different values of u.name/,
    ],
    ['SELECT id FROM odd', /type of id/],
    ['SELECT note FROM odd ORDER BY word', /type of word/],
    ['SELECT note FROM odd ORDER BY tier', /type of tier/],
    ['SELECT * FROM odd', /columns: id, word, tier, note on north/],
    [
      `SELECT id FROM orders ORDER BY ${protocol === 'mysql' ? 'RAND' : 'random'}()`,
      /another value each time/,
    ],
    [
      `SELECT city FROM orders GROUP BY ${protocol === 'mysql' ? 'city WITH ROLLUP' : 'ROLLUP (city)'}`,
      /ROLLUP/,
    ],
  ])('keeps apart %s', async (sql, reason) => {
    const read = await readGroup(shards, sql);
    expect(read).toMatchObject({
      kind: 'apart',
      reason: expect.stringMatching(reason),
      partial: false,
    });
    const own = await Promise.all(shards.map(({ url }) => run(url, sql)));
    const results = read.kind === 'apart' ? read.results : [];
    expect(
      results.map((each) => 'rows' in each && [each.connection, each.rows.toSorted()]),
    ).toEqual(shards.map(({ name }, index) => [name, own[index]!.toSorted()]));
  });

  test('names a member that is down or lacks the table, and merges the rest', async () => {
    expect(await readGroup([gone, ...shards], 'SELECT COUNT(*) FROM only_north')).toMatchObject({
      kind: 'merged',
      partial: true,
      answered: ['north'],
      failures: [{ connection: 'gone' }, { connection: 'south', code: 'missing-object' }],
      result: { rows: [['0']] },
    });
    expect(await readGroup(shards, 'SELECT nothing_here FROM orders')).toMatchObject({
      reason: 'No member answered.',
      results: shards.map(({ name }) => ({ connection: name, code: 'missing-object' })),
    });
  });

  test('refuses a write, and stops when cancelled', async () => {
    await expect(readGroup(shards, 'DELETE FROM orders')).rejects.toThrow(/was not run/);
    await expect(merged('SELECT id FROM orders', { signal: AbortSignal.abort() })).rejects.toThrow(
      'Cancelled.',
    );
  });

  test('finds drift in tables, columns and indexes', async () => {
    const { status, drift, failures } = await compareSchemas([...shards, gone]);
    expect([status, failures.map(({ connection }) => connection)]).toEqual(['drift', ['gone']]);
    expect(drift.map(({ table, kind, name }) => [table, kind, name].join(' ').trim())).toEqual([
      'odd column id',
      'odd column word',
      'odd column tier',
      'odd column note',
      'odd column order',
      'only_north table',
      'orders index by_city',
    ]);
    expect(drift.at(-1)?.variants).toEqual([
      { value: expect.stringMatching(/^btree \(city\)$/i), connections: ['north'] },
      { value: null, connections: ['south'] },
    ]);
  });

  test('a view that one member has had repaired is no drift', async () => {
    const table = 'CREATE TABLE t (id int PRIMARY KEY)';
    const twins = await createShards(inject('urls')[protocol], { east: table, west: table });
    onTestFinished(() => dropShards(twins));
    const view = { name: 'v', sql: 'SELECT id FROM t', mode: 'incremental', indexes: [] } as const;
    for (const twin of twins) {
      await withDatabase(twin.open(), async (database) => {
        await applyChange(database, await planCreate(database, view, {}));
        if (twin === twins[0]) await applyChange(database, await planRepair(database, view, {}));
      });
    }
    expect((await compareSchemas(twins)).reason).toBe('2 members agree on 2 tables.');
  });

  test('never calls schemas the same when a member did not answer', async () => {
    const twins = [shards[0]!, { ...shards[0]!, name: 'twin' }];
    expect(await compareSchemas(twins)).toMatchObject({ status: 'same', drift: [] });
    expect(await compareSchemas([...twins, gone])).toMatchObject({
      status: 'unknown',
      partial: true,
    });
  });

  test('shows where plans differ', async () => {
    const pages = await createShards(inject('urls')[protocol], {
      indexed: MANY[protocol],
      bare: MANY[protocol],
    });
    try {
      const posts =
        "CREATE TABLE posts (id int PRIMARY KEY, made int NOT NULL, body text); INSERT INTO posts SELECT n, n * 7 % 3001, REPEAT('x', 200) FROM many";
      await run(pages[0]!.url, `${posts}; CREATE INDEX by_made ON posts (made, id)`);
      await run(pages[1]!.url, posts);
      const report = await optimizeGroup(
        [...pages, gone],
        'SELECT * FROM posts ORDER BY made, id LIMIT 5 OFFSET 10',
        { runs: 1 },
      );
      expect(report.reason).toMatch(/gone did not answer/);
      expect(report.differences).toContainEqual({
        subject: 'Plan of the deferred join',
        variants: [
          { value: expect.stringContaining('by_made'), connections: ['indexed'] },
          { value: expect.not.stringContaining('by_made'), connections: ['bare'] },
        ],
      });
    } finally {
      await dropShards(pages);
    }
  });

  test('works from the command line', async () => {
    const urls = shards.flatMap(({ url }) => ['--url', url]);
    const compared = await sqlassay(['shards', 'compare', ...urls]);
    expect(compared).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/Index by_city\n.*\n.*: missing/),
    });
    const input = 'SELECT * FROM orders ORDER BY id LIMIT 2 OFFSET 1';
    const optimized = await sqlassay(
      ['shards', 'optimize', '-', ...urls, '--url', goneUrl(), '--runs', '1', '--json'],
      { input },
    );
    expect(optimized).toMatchObject({ code: 1, stderr: expect.stringContaining('_gone') });
    expect(JSON.parse(optimized.stdout)).toMatchObject({ partial: true, members: { length: 2 } });
    expect(await sqlassay(['shards', 'compare', '--url', goneUrl()])).toMatchObject({ code: 2 });
  });
});

test('merges MySQL types that the protocol calls text', async () => {
  const urls = inject('urls');
  const holding = (rows: string) => `
    CREATE TABLE tickets (id int(4) zerofill, state enum('new', 'done'), made date); INSERT INTO tickets VALUES ${rows};
    CREATE TABLE desks (state enum('shut', 'open')); INSERT INTO desks VALUES ('open')`;
  const members = await createShards(urls.mysql, {
    north: holding("(1, 'done', '2024-01-01')"),
    south: holding("(2, 'new', '2024-01-02'), (3, 'done', '2024-01-03')"),
  });
  try {
    const rowsOf = async (sql: string) => {
      const read = await readGroup(members, sql);
      return read.kind === 'merged' ? read.result.rows : read.reason;
    };
    expect(await rowsOf('SELECT id FROM tickets t, desks d ORDER BY t.state, id')).toEqual([
      ['0002'],
      ['0001'],
      ['0003'],
    ]);
    expect(await rowsOf('SELECT MIN(state), MAX(state) FROM tickets')).toEqual([['done', 'new']]);
    expect(
      await rowsOf('SELECT state, COUNT(*) n FROM tickets GROUP BY state HAVING n > 1'),
    ).toEqual([['done', '2']]);
    const late = "SELECT state FROM tickets GROUP BY state HAVING state > 'e'";
    expect(await rowsOf(late)).toEqual([['new']]);
    expect(await rowsOf(`${late} OR COUNT(*) > 5`)).toMatch(/cannot compute with/);
    expect(await rowsOf('SELECT SUM(id / 3) FROM tickets')).toMatch(/quotients/);
  } finally {
    await dropShards(members);
  }
});

test('time zones keep members apart only where a column depends on them', async () => {
  const script =
    "CREATE TABLE visits (id int, seen timestamptz); INSERT INTO visits VALUES (1, '2024-01-01 23:00Z')";
  const members = await createShards(inject('urls').postgres, { lima: script, tokyo: script });
  try {
    const { url } = members[1]!;
    await run(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET timezone = 'Asia/Tokyo'`);
    expect(
      await readGroup(members, 'SELECT seen::date, COUNT(*) FROM visits GROUP BY 1'),
    ).toMatchObject({
      reason: expect.stringMatching(/time zone: .*UTC\+09:00 on tokyo/),
    });
    expect(await readGroup(members, 'SELECT COUNT(*) FROM visits')).toMatchObject({
      result: { rows: [['2']] },
    });
  } finally {
    await dropShards(members);
  }
});

test('members of different engines are kept apart', async () => {
  const urls = inject('urls');
  const script = 'CREATE TABLE t (id int)';
  const members = (
    await Promise.all(PROTOCOLS.map((name) => createShards(urls[name], { [name]: script })))
  ).flat();
  try {
    expect(await readGroup(members, 'SELECT COUNT(*) FROM t')).toMatchObject({
      reason: expect.stringMatching(/differ in their engine/),
    });
  } finally {
    await dropShards(members);
  }
});
