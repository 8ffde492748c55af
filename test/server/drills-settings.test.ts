import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { crawl } from '../../src/crawl';
import { Database, withDatabase } from '../../src/db/database';
import { parseUrl, type Protocol } from '../../src/db/target';
import { applyChange, listViews, planCreate, refreshView } from '../../src/matview';
import { optimize } from '../../src/pagination/optimize';
import { explain } from '../../src/plan/explain';
import { readPlan } from '../../src/plan/read-plan';
import { applyPlan, planProvision } from '../../src/provision';
import { browseTable, Session } from '../../src/query';
import { saveChanges } from '../../src/rows';
import { readRules } from '../../src/rows/rules';
import { validate, type Violation } from '../../src/rows/validate';
import { search, sourceOf } from '../../src/search/query';
import { readGroup } from '../../src/shards';
import { parseParams } from '../../src/sql/values';
import { siteOf } from '../support/crawl-lab';
import { createDatabase, open, PROTOCOLS, run } from '../support/databases';
import { ENGINES } from '../support/matview-engines';
import { PASSWORD, startServer, type TestServer } from '../support/servers';
import { runIn } from '../support/sessions';
import { startSearch } from '../support/sphinx';

const ODD = '\'"`\\<b>\n?$1%é';
/** A Sphinx config and an account's name can hold no line break, and are refused one. */
const ODD_ON_ONE_LINE = ODD.replace('\n', '');
const VALUE = `amber ${ODD} 🙂 &amp; --\\`;
const LATIN = "é\\'ß";
const ROWS = 12;

/** A table whose name, columns and values are all odd, and the ways to say them. */
async function furnish(url: string, protocol: Protocol, oddity = ODD) {
  const mysql = protocol === 'mysql';
  const { dialect, server } = await withDatabase(open(url), (database) =>
    Promise.resolve(database),
  );
  // MySQL allows no emoji in a name. MySQL 8 can store no trigger where one has both ` and é.
  const middle = server.engine === 'mysql' ? oddity.replace('`', '') : oddity;
  const odd = (start: string) => `${start}${middle}${mysql ? '☃' : '🙂'}`;
  const names = { table: odd('t'), key: odd('k'), text: odd('v') };
  const [table, key, text] = Object.values(names).map((name) => dialect.quoteIdentifier(name));
  const rows = Array.from({ length: ROWS }, (_each, index) => [
    String(index + 1),
    dialect.quoteText(`${String(index + 1).padStart(2, '0')} ${VALUE}`),
    dialect.quoteText(LATIN),
    "'2024-03-31 02:30:00'",
  ]);
  await run(url, [
    `CREATE TABLE ${table} (${key} int PRIMARY KEY,
      ${text} varchar(99) ${mysql ? 'CHARSET utf8mb4' : ''} NOT NULL, latin varchar(9) NOT NULL,
      at ${mysql ? 'timestamp NULL' : 'timestamptz'}) ${mysql ? 'CHARSET latin1' : ''}`,
    `INSERT INTO ${table} VALUES ${rows.map((row) => `(${row.join(', ')})`).join(', ')}`,
  ]);
  const select = `SELECT ${key}, ${text} FROM ${table} WHERE latin = ${dialect.quoteText(LATIN)}`;
  const page = `${select} ORDER BY ${text}, ${key} LIMIT 2 OFFSET 4`;
  return { odd, names, dialect, table, key, text, select, page };
}

type Scene = Awaited<ReturnType<typeof furnish>> & { url: string; database: Database };
type Feature = (scene: Scene) => Promise<void>;

const PAGE_ROWS = [5, 6].map((id) => [String(id), `0${id} ${VALUE}`]);

const READING: Record<string, Feature> = {
  async optimize({ database, url, page }) {
    const { suggestions } = await optimize(database, page, { runs: 2 });
    const keyset = suggestions.find(({ kind }) => kind === 'keyset');
    expect(keyset?.verified).toBe(true);
    expect(Object.values(keyset!.cursor!)).toContain(`04 ${VALUE}`);
    const rows = await run(url, [keyset!.runnableSql]);
    expect(rows.map((row) => row.slice(0, 2))).toEqual(PAGE_ROWS);
  },
  async explain({ database, table, text, names, dialect }) {
    const sql = `SELECT * FROM ${table} WHERE ${text} = ${dialect.name === 'mysql' ? '?' : '$1'}`;
    const params = parseParams(JSON.stringify([`01 ${VALUE}`]));
    const plan = readPlan(await explain(database, sql, { params, analyze: true }));
    // In MySQL's tree, a name's line break looks like a wrapped line.
    const name = database.server.engine === 'mysql' ? names.table.split('\n')[0] : names.table;
    expect(JSON.stringify(plan.root)).toContain(JSON.stringify(name).slice(0, -1));
  },
  async query({ url, database, page, names }) {
    const session = new Session(() => open(url));
    onTestFinished(() => session.close());
    expect(await runIn(session, `${page};\n${page}`)).toMatchObject({
      columns: [{ name: names.key }, { name: names.text }],
      rows: PAGE_ROWS,
      done: { length: 2 },
    });
    const { rows } = await browseTable(database, [names.table], { pageSize: 2 });
    expect(rows[1]?.slice(0, 3)).toEqual(['2', `02 ${VALUE}`, LATIN]);
  },
  async shards({ url, table, text }) {
    const members = ['north', 'south'].map((name) => ({ name, open: () => open(url) }));
    const sql = `SELECT ${text}, latin, COUNT(*) FROM ${table} GROUP BY ${text}, latin ORDER BY ${text} DESC LIMIT 1`;
    expect(await readGroup(members, sql)).toMatchObject({
      kind: 'merged',
      result: { rows: [[`${ROWS} ${VALUE}`, LATIN, '2']] },
    });
  },
  async validate({ url, names }) {
    const choice = Array.from({ length: 9 }, (_each, index) => `0${index + 1} ${VALUE}`);
    const rules = [
      { path: names.text, choice, message: 'Not {latin}.' },
      { path: 'latin', choice: [LATIN, '🙂'] },
    ];
    const file = JSON.stringify({ version: 1, tables: { [names.table]: rules } });
    const found: Violation[] = [];
    await withDatabase(open(url), async (database) => {
      for await (const batch of validate(database, readRules(file, 'rules'))) found.push(...batch);
    });
    expect(found).toMatchObject(
      ['10', '11', '12'].map((id) => ({ key: { [names.key]: id }, message: `Not ${LATIN}.` })),
    );
  },
};

const WRITING: Record<string, Feature> = {
  async matview({ database, url, odd, select, table, text, key, dialect }) {
    const name = odd('m');
    const request = { name, sql: select, mode: 'incremental', indexes: [] } as const;
    await applyChange(database, await planCreate(database, request, {}));
    await run(url, [`UPDATE ${table} SET ${text} = CONCAT(${text}, '!') WHERE ${key} = 12`]);
    expect(await refreshView(database, { name })).toMatchObject({ mode: 'incremental' });
    expect(await listViews(database, {})).toMatchObject([{ name }]);
    const rows = await run(url, [`SELECT * FROM ${dialect.quoteIdentifier(name)} ORDER BY 1`]);
    expect(rows).toEqual(await run(url, [`${select} ORDER BY 1`]));
  },
  async edit({ database, names }) {
    const { columns, rows } = await browseTable(database, [names.table], { pageSize: 1 });
    const was = Object.fromEntries(columns.map(({ name }, at) => [name, rows[0]![at]!]));
    const save = (set: Record<string, string>) =>
      saveChanges(database, names.table, [{ kind: 'update', key: { [names.key]: '1' }, was, set }]);
    if (database.dialect.name === 'mysql')
      expect(await save({ latin: '🙂' })).toMatchObject({ problems: [{ column: 'latin' }] });
    const set = { [names.text]: `${VALUE}\r\n${VALUE}` };
    expect(await save(set)).toEqual({ status: 'saved', rows: [{ ...was, ...set }] });
    expect(await save(set)).toMatchObject({ conflicts: [{ changed: [names.text] }] });
  },
  async crawl({ database, url }) {
    const title = VALUE.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
    const site = await siteOf({ '/': `<meta charset="utf-8"><title>${title}</title>` });
    await crawl(database, site.url, { rate: 0 });
    expect(await run(url, 'SELECT title FROM pages_crawled')).toEqual([[VALUE.replace('\n', ' ')]]);
  },
  async search({ database, url, dialect, names: broken }) {
    await startSearch(url, { table: broken.table, fields: [broken.text] }).then(
      () => expect.unreachable('A name with a line break is refused.'),
      (error: Error) => error.message.includes('has a line break') || Promise.reject(error),
    );
    const { names } = await furnish(url, dialect.name, ODD_ON_ONE_LINE);
    const running = await startSearch(url, {
      table: names.table,
      fields: [names.text],
      attributes: ['at'],
      filter: `latin = ${dialect.quoteText(LATIN)}`,
      triggers: true,
    });
    onTestFinished(() => running.stop());
    const { hits } = await search(sourceOf(running.search), database, { text: `05 ${VALUE}` });
    expect(hits.map(({ fields }) => fields[0]?.spans.map(({ text }) => text).join(''))).toEqual([
      `05 ${VALUE}`,
    ]);
  },
  async provision({ url, odd }) {
    const name = odd(url.slice(-4)).replace('\n', '');
    const request = {
      role: 'owner',
      user: name,
      database: name,
      password: VALUE.replace(/[^ -~]/g, ''),
    } as const;
    const outcome = await applyPlan(await planProvision(parseUrl(url), request));
    expect(outcome).toMatchObject({ status: 'proven' });
  },
};

/** For every session that begins afterwards. */
const OTHER_SETTINGS: Record<Protocol, string> = {
  mysql: `SET GLOBAL sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH',
    GLOBAL time_zone = '+05:45', GLOBAL sql_safe_updates = ON, GLOBAL sql_select_limit = 1`,
  postgres: `CREATE SCHEMA "Else where";
    ALTER ROLE ALL SET search_path = "Else where"; ALTER ROLE ALL SET timezone = 'Asia/Kathmandu';
    ALTER ROLE ALL SET datestyle = 'SQL, DMY';
    DO $$ BEGIN
      IF current_setting('server_version_num')::int < 190000 THEN
        ALTER ROLE ALL SET standard_conforming_strings = off;
      END IF;
    END $$`,
};

describe.each(PROTOCOLS)('odd names and values on %s', (protocol) => {
  let server: TestServer;
  beforeAll(async () => void (server = await startServer(protocol)));
  afterAll(() => server.stop());

  const play = (feature: Feature, furniture: Omit<Scene, 'url' | 'database'>, url: string) =>
    withDatabase(open(url), (database) => feature({ ...furniture, url, database }));

  test.runIf(protocol === 'mysql')(
    'a write lasts, though sessions start in latin1 and without autocommit',
    async () => {
      const { url } = await createDatabase(server.url, [
        'CREATE TABLE t (word text) CHARACTER SET utf8mb4',
        // An administrator's sessions are exempt from init_connect.
        ENGINES.mysql.createAccount('plain', PASSWORD),
        `GRANT INSERT ON t TO ${ENGINES.mysql.account('plain')}`,
        "SET GLOBAL init_connect = 'SET NAMES latin1, autocommit = 0'",
      ]);
      onTestFinished(async () => void (await run(url, "SET GLOBAL init_connect = ''")));
      await run(
        Object.assign(new URL(url), { username: 'plain' }).href,
        "INSERT INTO t VALUES ('é🙂')",
      );
      expect(await run(url, 'SELECT word FROM t')).toEqual([['é🙂']]);
    },
  );

  describe('where nothing may be written', () => {
    let furniture: Awaited<ReturnType<typeof furnish>>;
    const urls = { 'SELECT alone': '', 'a standby': '' };
    beforeAll(async () => {
      const { url } = await createDatabase(server.url);
      furniture = await furnish(url, protocol);
      const { account, createAccount } = ENGINES[protocol];
      const tables = protocol === 'mysql' ? '*' : 'ALL TABLES IN SCHEMA public';
      await run(url, [
        createAccount('reader', PASSWORD),
        `GRANT SELECT ON ${tables} TO ${account('reader')}`,
        createAccount('writer', PASSWORD),
        `GRANT ALL ON ${tables} TO ${account('writer')}`,
      ]);
      const as = (username: string, port = new URL(url).port) =>
        Object.assign(new URL(url), { username, port }).href;
      urls['SELECT alone'] = as('reader');
      if (protocol === 'mysql') {
        urls['a standby'] = as('writer');
        return;
      }
      const standby = await startServer(protocol, { standbyOf: server.url });
      urls['a standby'] = as('admin', new URL(standby.url).port);
      return () => standby.stop();
    });

    describe.each(['SELECT alone', 'a standby'] as const)('with %s', (place) => {
      beforeAll(async () => {
        if (protocol !== 'mysql' || place !== 'a standby') return;
        await run(server.url, 'SET GLOBAL read_only = ON');
        return () => run(server.url, 'SET GLOBAL read_only = OFF');
      });
      test.each(Object.entries(READING))('%s works', (_name, feature) =>
        play(feature, furniture, urls[place]),
      );
      const { matview, edit, crawl, provision, search } = WRITING;
      test.each(Object.entries({ matview, edit, crawl, provision, search }))(
        '%s says why it cannot',
        async (_name, feature) => {
          await expect(play(feature!, furniture, urls[place])).rejects.toThrow(
            place === 'a standby' ? /read-only|standby|privilege/i : /privilege|owner|GRANT|lacks/,
          );
        },
      );
    });
  });

  describe.each(['the usual settings', 'other settings'])('with %s', (settings) => {
    let furniture: Awaited<ReturnType<typeof furnish>>;
    let url: string;
    beforeAll(async () => {
      const script = settings === 'other settings' ? OTHER_SETTINGS[protocol] : [];
      ({ url } = await createDatabase(server.url, script));
      furniture = await furnish(url, protocol);
    });
    test.each(Object.entries({ ...READING, ...WRITING }))('%s', (_name, feature) =>
      play(feature, furniture, url),
    );
    test.runIf(protocol === 'mysql' && settings === 'other settings')(
      'what the user types stays in safe-updates mode',
      async () => {
        const session = new Session(() => open(url));
        onTestFinished(() => session.close());
        const { rows } = await runIn(session, 'SELECT @@sql_safe_updates UNION ALL SELECT 2');
        expect(rows).toEqual([['1']]);
      },
    );
  });
});
