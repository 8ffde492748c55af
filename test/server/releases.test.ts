import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { crawl, readReports } from '../../src/crawl';
import { withDatabase, type Database } from '../../src/db/database';
import { parseUrl } from '../../src/db/target';
import { optimize } from '../../src/pagination/optimize';
import { scanServer } from '../../src/pagination/scan/scan-server';
import { explain } from '../../src/plan/explain';
import { flatten } from '../../src/plan/model';
import { readPlan } from '../../src/plan/read-plan';
import { applyPlan, planProvision } from '../../src/provision';
import { browseTable, Session } from '../../src/query';
import { saveChanges } from '../../src/rows';
import { validate } from '../../src/rows/validate';
import { compare } from '../../src/search/compare';
import { search, sourceOf } from '../../src/search/query';
import { compareSchemas, readGroup } from '../../src/shards';
import { siteOf } from '../support/crawl-lab';
import { createDatabase, open, run } from '../support/databases';
import { update } from '../support/edit-lab';
import { ENGINES } from '../support/matview-engines';
import { DEPOSITS, Lab, shop, TOTALS } from '../support/matview-lab';
import { canInstallReleases } from '../support/releases';
import {
  expectVerdict,
  judgeLive,
  startMysqlReplica,
  startMysqlSource,
} from '../support/replication';
import { startServer, type TestServer } from '../support/servers';
import { runIn } from '../support/sessions';
import { links, page } from '../support/site';
import { startSearch } from '../support/sphinx';
import { rulesOf } from '../support/validation-lab';

// Each feature once on the newest servers. SQLASSAY_TEST_RELEASES takes the whole suite there.
const SETTINGS = ['shared_buffers=16MB', 'shared_preload_libraries=pg_stat_statements'];
const NEWEST = [
  {
    name: 'MySQL 8.4',
    protocol: 'mysql',
    start: () => startMysqlSource('mysql-8.4'),
    follow: (url: string) => startMysqlReplica(new URL(url).port, 2, '', 'mysql-8.4'),
    setUp: '',
    pause: 'STOP REPLICA SQL_THREAD',
    sleep: 'SELECT SLEEP(60)',
  },
  {
    name: 'PostgreSQL 19',
    protocol: 'postgres',
    start: () => startServer('postgres', { release: 'postgres-19', settings: SETTINGS }),
    follow: (standbyOf: string) =>
      startServer('postgres', { release: 'postgres-19', settings: SETTINGS, standbyOf }),
    setUp: 'CREATE EXTENSION pg_stat_statements',
    pause: 'SELECT pg_wal_replay_pause()',
    sleep: 'SELECT pg_sleep(60)',
  },
] as const;

const PAGE = 'SELECT * FROM trades ORDER BY user_id LIMIT 5 OFFSET 700';
const ENDLESS = `SELECT /*+ NO_BNL() */ SUM(a.id + b.id + c.id + d.id) AS endless
  FROM trades a, trades b, trades c, trades d`;

describe.skipIf(!canInstallReleases).each(NEWEST)('$name', (newest) => {
  const { protocol } = newest;
  let server: TestServer;
  let url: string;
  let database: Database;
  beforeAll(async () => {
    server = await newest.start();
    ({ url } = await createDatabase(server.url, shop(ENGINES[protocol]) + newest.setUp));
    database = await open(url);
  });
  afterAll(async () => {
    await database?.close();
    await server?.stop();
  });

  test("a page is rewritten and verified, and found in the server's statistics", async () => {
    await run(url, PAGE);
    const { queries } = await scanServer(database);
    expect(queries).toMatchObject([{ calls: 1, sql: expect.stringContaining('ORDER BY user_id') }]);
    const { suggestions, original } = await optimize(database, PAGE, { runs: 1 });
    expect(suggestions.slice(0, 2)).toMatchObject([
      { kind: 'deferred-join', verified: true },
      { kind: 'keyset', verified: true },
    ]);
    expect(original.rowsRead!.table).toBeGreaterThanOrEqual(705);
  });

  test.runIf(protocol === 'mysql')('a scan tells of a statement that was cut short', async () => {
    const own = await createDatabase(server.url, 'CREATE TABLE t (id int)');
    const scanAfter = async (count: number, value = '') => {
      const columns = Array.from({ length: count }, (_, at) => `id AS column_${at}`).join(', ');
      await run(own.url, `SELECT ${columns} FROM t WHERE id <> '${value}' LIMIT 5, 1`);
      return withDatabase(open(own.url), scanServer);
    };
    expect(await scanAfter(30, 'x'.repeat(2000))).toMatchObject({
      queries: [{ sql: expect.stringMatching(/LIMIT \?, \?$/) }],
      notes: [],
    });
    expect((await scanAfter(90)).notes).toEqual([expect.stringContaining('max_digest_length')]);
  });

  test.runIf(protocol === 'mysql')(
    'no keyset runs through the NULLs of a unique index',
    async () => {
      await run(url, [
        'CREATE TABLE codes (id int PRIMARY KEY, code int UNIQUE)',
        'INSERT INTO codes SELECT id, IF(id < 9, id, NULL) FROM users',
      ]);
      const sql = 'SELECT * FROM codes ORDER BY code DESC LIMIT 5 OFFSET 20';
      const { suggestions, findings } = await optimize(database, sql, { runs: 1 });
      expect(suggestions.map(({ kind }) => kind)).not.toContain('keyset');
      expect(findings.map(({ code }) => code)).toContain('keyset-unsafe');
    },
  );

  test.runIf(protocol === 'mysql')('a plan with end markers reads like one without', async () => {
    const [plain, marked] = await withDatabase(open(url), (own) =>
      own.look({}, async (snapshot) => {
        const first = await snapshot.explain(PAGE, false);
        await snapshot.query('SET end_markers_in_json = ON');
        return [first, await snapshot.explain(PAGE, false)];
      }),
    );
    expect(marked).toContain('/* query_block */');
    expect(readPlan({ text: marked })).toEqual(readPlan({ text: plain }));
  });

  test('a plan has its times, and one that was cut short is not shown', async () => {
    const { root } = readPlan(await explain(database, 'SELECT * FROM users', { analyze: true }));
    expect(flatten(root)).toMatchObject([
      { kind: 'table-scan', relation: 'users', actualRows: 200, selfMs: expect.any(Number) },
    ]);
    const hurried = { analyze: true, timeoutMs: 200 };
    await expect(explain(database, ENDLESS, hurried)).rejects.toMatchObject({ code: 'timeout' });
    await expect(
      database.look(hurried, (snapshot) => snapshot.query(newest.sleep)),
    ).rejects.toMatchObject({ code: 'timeout' });
  });

  test.runIf(protocol === 'mysql')('nor is a plan that someone else stopped', async () => {
    const outcome = explain(database, ENDLESS, { analyze: true }).catch((error) => error);
    const running = `SELECT ID FROM information_schema.PROCESSLIST
      WHERE INFO LIKE 'EXPLAIN ANALYZE%' AND STATE = 'executing'`;
    await expect.poll(() => run(url, running)).toHaveLength(1);
    await run(url, `KILL QUERY ${(await run(url, running))[0][0]}`);
    expect(await outcome).toMatchObject({ message: expect.stringContaining('before its end') });
  });

  test('views follow their tables', async () => {
    const lab = await Lab.open(protocol, shop, server.url);
    await lab.create('deposits', DEPOSITS);
    await lab.create('totals', TOTALS);
    await lab.sql(`UPDATE users SET name = 'é' WHERE id = 1; DELETE FROM trades WHERE id = 3`);
    await lab.expectIncremental('deposits', 'totals');
  });

  test('rows are queried, browsed, edited and validated', async () => {
    const session = new Session(() => open(url));
    onTestFinished(() => session.close());
    expect((await runIn(session, 'SELECT SUM(id) FROM users')).rows).toEqual([['20100']]);
    const rename = [update(1, { name: 'user 1' }, { name: "it's 🙂" })];
    expect((await saveChanges(database, ['users'], rename)).status).toBe('saved');
    expect((await saveChanges(database, ['users'], rename)).status).toBe('conflict');
    expect((await browseTable(database, ['users'], { pageSize: 1 })).rows[0][1]).toBe("it's 🙂");
    const violations = [];
    for await (const batch of validate(
      database,
      rulesOf('users', 'path: referrer_id, notNull: true'),
    ))
      violations.push(...batch);
    expect(violations).toHaveLength(4);
  });

  test('shards are merged and compared', async () => {
    const members = ['a', 'b'].map((name) => ({ name, open: () => open(url) }));
    expect(await readGroup(members, 'SELECT COUNT(*), MAX(id) FROM users')).toMatchObject({
      result: { rows: [['400', '200']] },
    });
    expect(await compareSchemas(members)).toMatchObject({ status: 'same', drift: [] });
  });

  test('a new user is proven', async () => {
    const request = { role: 'owner', database: 'blog', user: 'blog' } as const;
    const plan = await planProvision(parseUrl(server.url), request);
    expect((await applyPlan(plan)).status).toBe('proven');
  });

  test('a site is crawled', async () => {
    const site = await siteOf({ '/': page('Home 🙂', links('/gone')) });
    await withDatabase(open(url), async (own) => {
      expect(await crawl(own, site.url, { rate: 0 })).toMatchObject({ pages: 2, broken: 1 });
      expect(JSON.stringify(await readReports(own))).toContain('/gone');
    });
  });

  test('a table is searched', async () => {
    const running = await startSearch(url, { table: 'users', fields: ['name'], attributes: [] });
    onTestFinished(running.stop);
    const { hits } = await search(sourceOf(running.search), database, { text: '177' });
    expect(hits.map(({ id }) => id)).toEqual(['177']);
    if (protocol !== 'mysql') return;
    await run(url, 'CREATE FULLTEXT INDEX grams ON users (name) WITH PARSER ngram');
    const raced = await compare(sourceOf(running.search), database, { text: '77' }, { runs: 1 });
    expect(raced.contenders[1]).toMatchObject({ method: 'fulltext', total: 2 });
  });

  test('a replica is judged, and its cures work', async () => {
    const replica = await newest.follow(server.url);
    onTestFinished(replica.stop);
    const both = [server.url, replica.url];
    const cure = async (verdict: string | RegExp, index: number) => {
      const { findings } = await expectVerdict(both, verdict);
      await run(replica.url, findings[0].cures[index].sql!);
      await expectVerdict(both, 'ok');
    };
    const copy = Object.assign(new URL(url), { port: new URL(replica.url).port }).href;
    const insert = (id: number) => `INSERT INTO users (id, name) VALUES (${id}, 'new')`;
    await run(url, insert(201));
    await expect.poll(() => run(copy, 'SELECT MAX(id) FROM users')).toEqual([['201']]);
    await run(replica.url, newest.pause);
    await cure(/^warning: (sql-thread-stopped|replay-paused)$/, 0);

    if (protocol === 'mysql') {
      await run(copy, `SET sql_log_bin = 0; ${insert(202)}`);
      await run(url, insert(202));
      return cure('critical: duplicate-key', 1);
    }
    // An open cursor pins its page, which replay needs to itself to remove a dead row.
    await run(
      url,
      'CREATE TABLE pinned AS SELECT generate_series(1, 9) id; DELETE FROM pinned WHERE id = 9',
    );
    await expect.poll(() => run(copy, 'SELECT MAX(id) FROM pinned')).toEqual([['8']]);
    await withDatabase(open(copy), (reader) =>
      reader.look({}, async (snapshot) => {
        await snapshot.query('DECLARE held CURSOR FOR SELECT * FROM pinned');
        await snapshot.query('FETCH held');
        await run(url, 'VACUUM pinned; CREATE TABLE later ()');
        await expect
          .poll(async () => (await judgeLive(both)).nodes[1].findings.map(({ message }) => message))
          .toContainEqual(expect.stringContaining('conflicts with it (Buffer:BufferCleanup)'));
      }),
    );
  });
});
