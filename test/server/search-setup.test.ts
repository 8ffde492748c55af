import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, inject, test, vi } from 'vitest';
import { withDatabase } from '../../src/db/database';
import { parseUrl, type Target } from '../../src/db/target';
import { listViews } from '../../src/matview';
import {
  applyRemoval,
  applySetup,
  commandsOf,
  findSearch,
  planRemoval,
  planSetup,
  readSearch,
  runJob,
  startSearchd,
  stopSearchd,
  targetOfSearch,
  type SetupPlan,
  type SetupRequest,
} from '../../src/search';
import { MYSQL, POSTGRES } from '../../src/sql/dialect';
import { sqlassay } from '../support/cli';
import { temporaryFolder } from '../support/daemon';
import { createDatabase, open, PROTOCOLS, run, type Scratch } from '../support/databases';
import { freePort } from '../support/servers';
import { requireSphinx, sphinxql } from '../support/sphinx';

const PASSWORD = `a#b\\#c $HOME "é' \\`;
const TABLE = 'My #posts $start';

describe.each(PROTOCOLS)('setting up a search on %s', (protocol) => {
  const { quoteIdentifier: quote, quoteText: text } = protocol === 'mysql' ? MYSQL : POSTGRES;
  const onMysql = protocol === 'mysql';
  const user = `search_${randomBytes(4).toString('hex')}`;
  const folder = temporaryFolder();
  let scratch: Scratch;
  let target: Target;

  const plan = (request: Partial<SetupRequest>, as = target) =>
    withDatabase(open(scratch.url), (database) =>
      planSetup(database, as, { root: folder, table: 'notes', fields: ['body'], ...request }),
    );
  const apply = (planned: SetupPlan, as = target) =>
    withDatabase(open(scratch.url), (database) => applySetup(database, as, planned));
  const remove = ({ search }: SetupPlan) =>
    withDatabase(open(scratch.url), async (database) =>
      applyRemoval(database, await planRemoval(database, search)),
    );
  const ourObjects = () =>
    run(
      scratch.url,
      onMysql
        ? `SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name LIKE 'sqlassay%'
           UNION SELECT trigger_name FROM information_schema.triggers WHERE trigger_schema = DATABASE()`
        : `SELECT relname FROM pg_class WHERE relname LIKE 'sqlassay%' UNION SELECT tgname FROM pg_trigger
           UNION SELECT proname FROM pg_proc WHERE proname LIKE 'sqlassay%'`,
    );

  beforeAll(async () => {
    requireSphinx();
    const charset = onMysql ? 'CHARSET utf8mb4' : '';
    scratch = await createDatabase(inject('urls')[protocol], [
      'CREATE TABLE notes (id int PRIMARY KEY, body text)',
      "INSERT INTO notes VALUES (1, 'one'), (5, 'five')",
      'CREATE TABLE tags (name varchar(9) PRIMARY KEY, n int UNIQUE)',
      `CREATE TABLE ${quote(TABLE)} (${quote('No.')} bigint PRIMARY KEY, ${quote('Заголовок')} text, ${quote('order')} bigint,
         ${quote('at\\#')} ${onMysql ? 'datetime' : 'timestamptz'}, id boolean, tag varchar(20)) ${charset}`,
      `INSERT INTO ${quote(TABLE)} VALUES
         (0, 'zero', 0, NULL, true, ''),
         (1, 'Ärger ΛΌΓΟΣ Привет مرحبا हिन्दी', -9223372036854775807, '1950-01-01', true, ''),
         (2, '東京タワー party🎉 ❤️', NULL, '2200-01-01', false, ''),
         (3, 'hidden', 0, NULL, true, ${text("#\\\n'$end")}),
         (9223372036854775807, NULL, 5000000000, '2040-01-01 00:00:01${onMysql ? '' : '+00'}', NULL, '')`,
    ]);
    target = parseUrl(scratch.url);
    await run(
      scratch.url,
      onMysql
        ? [
            `CREATE USER ${user} IDENTIFIED BY ${text(PASSWORD)}`,
            `GRANT ALL ON ${target.database}.* TO ${user}`,
          ]
        : [
            `CREATE USER ${user} PASSWORD ${text(PASSWORD)} IN ROLE pg_read_all_data, pg_write_all_data`,
          ],
    );
  });
  afterEach(() => vi.unstubAllEnvs());
  afterAll(async () => {
    await run(scratch.url, `DROP USER ${user}`);
    await scratch.drop();
    rmSync(folder, { recursive: true });
  });

  test('awkward names, passwords, filters, folders and values reach Sphinx as they are', async () => {
    const root = join(folder, "it's 100% #1 $HOME");
    const as = { ...target, user, password: PASSWORD };
    const planned = await plan(
      {
        root,
        table: TABLE,
        fields: ['Заголовок'],
        attributes: ['order', 'at\\#', 'id'],
        filter: `WHERE tag <> ${text("#\\\n'$end")} -- why\n AND tag <> '${'é'.repeat(5000)}'`,
        triggers: true,
        port: await freePort(),
      },
      as,
    );
    const { search } = planned;
    expect(JSON.stringify(planned)).not.toContain('a#b');
    expect(planned.config).toContain('sql_pass = ********');
    expect(planned.warnings).toEqual([
      expect.stringMatching(/No\. is 0 or below/),
      expect.stringMatching(/outside 1970 to 2106/),
    ]);
    await apply(planned, as);
    expect(findSearch(root)).toEqual(search);
    expect(targetOfSearch(search).password).toBe(PASSWORD);
    for (const file of ['sphinx.conf', 'upkeep.conf'])
      expect(statSync(join(search.folder, file)).mode & 0o777).toBe(0o600);
    await expect(startSearchd(search)).rejects.toThrow(/Build it first/);

    // As cron would: the command starts at the sixth field, and \% is %.
    const command = planned.cron[0]!.split(' ').slice(5).join(' ');
    expect(command).not.toMatch(/[^\\]%/);
    expect(
      spawnSync('/bin/sh', ['-c', command.replaceAll('\\%', '%')], { encoding: 'utf8' }),
    ).toMatchObject({ status: 0, stderr: '' });
    await startSearchd(search);
    try {
      const names = search.attributes.map(({ name }) => name).join(', ');
      expect(
        await sphinxql(search, `SELECT id, ${names} FROM ${search.name} ORDER BY id ASC`),
      ).toEqual([
        ['1', '-9223372036854775807', '0', '1'],
        ['2', '0', '4294967295', '0'],
        ['9223372036854775807', '5000000000', '2208988801', '0'],
      ]);
      const found = {
        ärger: '1',
        λόγος: '1',
        ПРИВЕТ: '1',
        مرحبا: '1',
        हिन्दी: '1',
        '"東京"': '2',
        '🎉': '2',
        party: '2',
        '❤': '2',
        rger: '',
        '😀': '',
      };
      for (const [word, ids] of Object.entries(found))
        expect(
          (await sphinxql(search, `SELECT id FROM ${search.name} WHERE MATCH('${word}')`)).join(),
          word,
        ).toBe(ids);
      await expect(plan({ root, name: search.name })).rejects.toThrow(/already has a search/);
    } finally {
      await remove(planned);
    }
    expect(readdirSync(root)).toEqual([]);
    expect(await ourObjects()).toEqual([]);
    await expect(sphinxql(search, 'SHOW TABLES')).rejects.toThrow();
  });

  test('without triggers, new rows show from the mark on, and the rest waits for a build', async () => {
    const planned = await plan({ port: await freePort() });
    const { search } = planned;
    const ids = async () => (await sphinxql(search, 'SELECT id FROM notes ORDER BY id ASC')).join();
    expect(planned.notes.join()).toMatch(/Edits, deletes.*wait for the next full build/);
    await apply(planned);
    // The mark's table is named much like that of a materialized view.
    expect(await withDatabase(open(scratch.url), listViews)).toEqual([]);
    execFileSync('indexer', ['--config', planned.configFile, '--all']);
    await startSearchd(search);
    try {
      await run(
        scratch.url,
        "INSERT INTO notes VALUES (3, 'late'), (6, 'new'); DELETE FROM notes WHERE id = 1",
      );
      expect(await runJob(search, 'merge')).toMatchObject({ job: 'merge', documents: 1 });
      await run(scratch.url, "INSERT INTO notes VALUES (7, 'newer')");
      expect(await runJob(search, 'update')).toMatchObject({ documents: 1 });
      expect(await ids()).toBe('1,5,6,7');
      await runJob(search, 'build');
      expect(await ids()).toBe('3,5,6,7');
      await stopSearchd(search);

      renameSync(search.folder, `${search.folder}2`);
      await expect(runJob(readSearch(`${search.folder}2`), 'update')).rejects.toThrow(
        /another folder/,
      );
      renameSync(`${search.folder}2`, search.folder);
      vi.stubEnv('PATH', folder);
      await expect(runJob(search, 'update')).rejects.toThrow(
        /no indexer on PATH.*apt-get install sphinxsearch/,
      );
    } finally {
      vi.unstubAllEnvs();
      await remove(planned);
    }
  });

  test('what cannot work is refused, and a set-up that fails leaves nothing', async () => {
    const refusals: [Partial<SetupRequest>, RegExp][] = [
      [{ table: 'tags', fields: ['name'] }, /tags has no integer key/],
      [{ fields: [] }, /It has body/],
      [{ attributes: ['body'] }, /no column body that can be a Sphinx attribute/],
      [{ name: '../up' }, /cannot name a search/],
      [{ filter: 'id > 1) OR (id < 1' }, /closes nothing/],
      [{ filter: 'id > 1; DELETE FROM notes' }, /more than one statement/],
      [{ filter: 'absent = 1' }, /refused the filter.*absent/],
    ];
    for (const [request, message] of refusals) await expect(plan(request)).rejects.toThrow(message);
    await expect(plan({}, { ...target, password: 'two\nlines' })).rejects.toThrow(
      /password has a line break/,
    );

    const planned = await plan({ name: 'mine', triggers: true });
    await expect(
      apply({ ...planned, statements: [...planned.statements, 'SELECT absent'] }),
    ).rejects.toThrow(/absent/);
    expect(await ourObjects()).toEqual([]);
    mkdirSync(planned.search.folder);
    writeFileSync(planned.configFile, 'by hand');
    await expect(apply(planned)).rejects.toThrow(/in the way/);
    expect(readFileSync(planned.configFile, 'utf8')).toBe('by hand');
  });

  test('it warns of git, a tunnel and a filter on the clock', async () => {
    const root = join(folder, 'project', 'search');
    execFileSync('git', ['init', '-q', join(folder, 'project')]);
    const { warnings } = await plan(
      { root, filter: "CURRENT_DATE > '2020-01-01'" },
      { ...target, ssh: { host: 'bastion' } },
    );
    expect(warnings).toEqual(
      [/Git would track/, /tunnel through bastion/, /depends on the clock/].map((each) =>
        expect.stringMatching(each),
      ),
    );
    writeFileSync(join(folder, 'project', '.gitignore'), 'search/\n');
    expect((await plan({ root })).warnings).toEqual([]);
  });

  test("Manticore's config aims the kill list, and its jobs drop the merged delta", async () => {
    const planned = await plan({ flavor: 'manticore' });
    const { config, search } = planned;
    expect(config).toContain('killlist_target = notes_main:kl');
    expect(config).not.toContain('workers');
    expect(commandsOf(search, 'build').map((words) => words.slice(3).join(' '))).toEqual([
      'notes_main',
      'rebuilt',
      'notes_delta',
      '--merge notes_main notes_delta --drop-src',
      'settle',
      'notes_delta',
    ]);
    await apply(planned);
    await expect(runJob(search, 'build')).rejects.toThrow("the indexer on PATH is Sphinx's");
    await remove(planned);
  });

  test.runIf(onMysql)('the command line goes from setup to remove', async () => {
    const root = join(folder, 'cli');
    const cli = async (...args: string[]) => {
      const { code, stdout, stderr } = await sqlassay(
        ['search', ...args, '--dir', root, '--json'],
        { env: { DATABASE_URL: scratch.url } },
      );
      return code === 0 ? JSON.parse(stdout) : { code, stderr };
    };
    const setup = [
      'setup',
      'notes',
      '--field',
      'body',
      '--triggers',
      '--port',
      String(await freePort()),
    ];
    expect(await cli(...setup, '--dry-run')).toMatchObject({ status: 'planned' });
    expect(await ourObjects()).toEqual([]);
    expect(await cli(...setup)).toMatchObject({ status: 'created' });
    try {
      expect(await cli('update')).toMatchObject({ job: 'build', served: false });
      expect(await cli('start')).toMatchObject({ running: true });
      expect(await cli('remove', 'notes', '--url', inject('urls').mysql)).toMatchObject({
        code: 2,
      });
      expect(await cli('status')).toMatchObject({ searches: [{ name: 'notes', running: true }] });
    } finally {
      expect(await cli('remove', 'notes')).toMatchObject({ status: 'removed' });
    }
    expect(readdirSync(root)).toEqual([]);
  });
});
