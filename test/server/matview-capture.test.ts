import { describe, expect, test } from 'vitest';
import { verifyView } from '../../src/matview';
import { PROTOCOLS } from '../support/databases';
import { DEPOSITS, Lab, TOTALS } from '../support/matview-lab';

/** Finds the tables that the triggers write, as those that a write makes grow. */
async function logsOf(lab: Lab): Promise<string[]> {
  const tables = (await lab.objects()).flatMap(
    (each) => /^table (sqlassay_.*)/.exec(each)?.[1] ?? [],
  );
  const countAll = async () => {
    const counts = [];
    for (const table of tables) counts.push((await lab.rows(`SELECT 1 FROM ${table}`)).length);
    return counts;
  };
  const before = await countAll();
  await lab.sql('UPDATE trades SET amount = amount + 1 WHERE id < 10');
  const after = await countAll();
  const logs = tables.filter((_, index) => after[index]! > before[index]!);
  expect(logs).not.toEqual([]);
  return logs;
}

describe.each(PROTOCOLS)('on %s', (protocol) => {
  test('only changes to the columns in use are pending', async () => {
    const lab = await Lab.open(protocol);
    await lab.create('deposits', DEPOSITS);
    await lab.sql(`UPDATE trades SET amount = amount; UPDATE trades SET note = 'unused';
      UPDATE users SET tier = 'unused'; BEGIN; DELETE FROM trades; ROLLBACK`);
    expect(await lab.summary('deposits')).toMatchObject({ pendingChanges: 0 });
    await lab.sql('UPDATE trades SET amount = NULL WHERE id IN (1, 3, 5)');
    expect(await lab.summary('deposits')).toMatchObject({ pendingChanges: 3 });
    await lab.expectIncremental('deposits');
    expect(await lab.summary('deposits')).toMatchObject({ pendingChanges: 0 });
  });

  test('up to a tenth of a source is incremental, and more is full', async () => {
    const lab = await Lab.open(protocol);
    await lab.create('deposits', DEPOSITS);
    await lab.sql('UPDATE trades SET amount = amount + 1 WHERE id <= 95');
    await lab.expectIncremental('deposits');
    await lab.sql('UPDATE trades SET amount = amount + 1 WHERE id <= 120');
    await lab.expectFull('deposits', /tenth|10 ?%/);
    await lab.sql("UPDATE users SET name = 'same' WHERE id <= 30");
    await lab.expectFull('deposits', /users/);
    // One busy row is one changed row.
    await lab.sql(Array<string>(150).fill('UPDATE trades SET amount = amount + 1 WHERE id = 1'));
    await lab.expectIncremental('deposits');
  });

  test('a source that was empty at first, and has no statistics, becomes incremental', async () => {
    const lab = await Lab.open(protocol, () => 'CREATE TABLE late (id int PRIMARY KEY, n int)');
    await lab.create('sums', 'SELECT n, COUNT(*) AS times FROM late GROUP BY n');
    await lab.expectIncremental('sums');
    await lab.sql(`INSERT INTO late SELECT seq, seq % 7 FROM ${lab.engine.series(500)}`);
    await lab.expectFull('sums', /tenth|10 ?%/);
    await lab.sql('DELETE FROM late WHERE id <= 20');
    await lab.expectIncremental('sums');
  });

  // MySQL's manual says that a trigger cannot read such a column.
  test('a change that shows only in a generated column', async () => {
    const lab = await Lab.open(protocol);
    const kind = lab.pick({ mysql: 'VIRTUAL', postgres: 'STORED' });
    await lab.sql(`ALTER TABLE trades ADD twice int GENERATED ALWAYS AS (user_id * 2) ${kind}`);
    await lab.create('twice', 'SELECT twice, COUNT(*) AS n FROM trades GROUP BY twice');
    await lab.sql('UPDATE trades SET user_id = 9 WHERE id = 1; DELETE FROM trades WHERE id = 2');
    await lab.expectIncremental('twice');
  });

  test('a row that one statement changes twice, and every kind of upsert', async () => {
    const lab = await Lab.open(protocol);
    await lab.sql(
      lab.pick({
        mysql: [
          `CREATE TRIGGER doubles BEFORE INSERT ON trades FOR EACH ROW SET NEW.amount = NEW.amount * 2`,
          `CREATE TRIGGER marks AFTER INSERT ON trades FOR EACH ROW
            UPDATE users SET name = CONCAT(name, '!') WHERE id = NEW.user_id`,
        ],
        postgres: [
          `CREATE FUNCTION doubles() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            UPDATE trades SET amount = amount * 2 WHERE id = NEW.id;
            UPDATE users SET name = name || '!' WHERE id = NEW.user_id; RETURN NULL; END $$`,
          'CREATE TRIGGER doubles AFTER INSERT ON trades FOR EACH ROW EXECUTE FUNCTION doubles()',
        ],
      }),
    );
    await lab.create('deposits', DEPOSITS);
    await lab.create('totals', TOTALS);
    const rows = "trades VALUES (1001, 1, 'deposit', 3, NULL), (1, 2, 'deposit', 4, NULL)";
    const upserts = lab.pick({
      mysql: [
        `INSERT INTO ${rows} ON DUPLICATE KEY UPDATE amount = 50`,
        `REPLACE INTO ${rows}`,
        `INSERT IGNORE INTO ${rows}`,
        "UPDATE trades t JOIN users u ON u.id = t.user_id SET t.amount = 0, u.name = 'x' WHERE u.id = 5",
      ],
      postgres: [
        `INSERT INTO ${rows} ON CONFLICT (id) DO UPDATE SET amount = 50`,
        `WITH gone AS (DELETE FROM trades WHERE id = 3 RETURNING *)
          INSERT INTO trades SELECT id + 2000, 9, kind, amount FROM gone`,
        `MERGE INTO trades t USING (VALUES (5), (1005)) s (id) ON t.id = s.id WHEN MATCHED THEN DELETE
          WHEN NOT MATCHED THEN INSERT VALUES (s.id, 5, 'deposit', 1)`,
      ],
    });
    for (const upsert of upserts) {
      await lab.sql(upsert);
      await lab.expectIncremental('deposits', 'totals');
    }
  });

  test('a log whose counter starts again loses nothing, and one that is gone is repaired', async () => {
    const lab = await Lab.open(protocol);
    await lab.create('deposits', DEPOSITS);
    const logs = await logsOf(lab);
    await lab.expectIncremental('deposits');
    // What a restart does to an empty table on MySQL 5.7.
    const restart = lab.pick({ mysql: '', postgres: ' RESTART IDENTITY' });
    await lab.sql(logs.map((log) => `TRUNCATE TABLE ${log}${restart}`));
    await lab.sql('UPDATE trades SET amount = 0 WHERE id = 1');
    await lab.expectIncremental('deposits');

    await lab.sql('UPDATE trades SET amount = 0 WHERE id = 3');
    await lab.sql(logs.map((log) => `DROP TABLE ${log} CASCADE`));
    expect((await lab.summary('deposits')).problems).not.toEqual([]);
    await lab.repair('deposits');
    await lab.sql('UPDATE trades SET amount = 0 WHERE id = 5');
    await lab.expectIncremental('deposits');
  });

  test('TRUNCATE is noticed, even when the same keys are loaded again', async () => {
    const lab = await Lab.open(protocol);
    await lab.create('deposits', DEPOSITS);
    await lab.sql(`CREATE TABLE kept AS SELECT * FROM trades; TRUNCATE TABLE trades;
      INSERT INTO trades SELECT id, user_id, kind, amount + 1, note FROM kept`);
    await lab.expectFull('deposits', /trades/);
    await lab.sql('TRUNCATE TABLE trades; INSERT INTO trades SELECT * FROM kept WHERE id < 4');
    await lab.expectFull('deposits', /trades/);
    await lab.sql('TRUNCATE TABLE users');
    await lab.expectFull('deposits', /truncate/i);
    await lab.expectIncremental('deposits');
  });

  test('partitions: written directly, moved between, truncated, added and dropped', async () => {
    const table = `CREATE TABLE readings (id int, day int, n int, PRIMARY KEY (id, day))
      PARTITION BY RANGE (day)`;
    const schema = {
      mysql: `${table} (PARTITION p0 VALUES LESS THAN (1), PARTITION p1 VALUES LESS THAN (2),
        PARTITION p2 VALUES LESS THAN (50))`,
      postgres: `${table}; CREATE TABLE p0 PARTITION OF readings FOR VALUES FROM (0) TO (1);
        CREATE TABLE p1 PARTITION OF readings FOR VALUES FROM (1) TO (2);
        CREATE TABLE p2 PARTITION OF readings FOR VALUES FROM (2) TO (50)`,
    }[protocol];
    const lab = await Lab.open(
      protocol,
      ({ series, analyze }) => `${schema};
        INSERT INTO readings SELECT seq, seq % 50, seq FROM ${series(500)}; ${analyze('readings')}`,
    );
    await lab.create('days', 'SELECT day, SUM(n) AS total FROM readings GROUP BY day');
    const partition = (name: string) =>
      lab.pick({ mysql: `readings PARTITION (${name})`, postgres: name });
    await lab.sql(`INSERT INTO ${partition('p0')} VALUES (501, 0, 1);
      UPDATE readings SET day = 1 WHERE id = 7; DELETE FROM ${partition('p2')} WHERE id = 9`);
    await lab.expectIncremental('days');

    const [truncate, drop, add] = lab.pick({
      mysql: [
        'ALTER TABLE readings TRUNCATE PARTITION p0',
        'ALTER TABLE readings DROP PARTITION p1',
        'ALTER TABLE readings ADD PARTITION (PARTITION p3 VALUES LESS THAN (99))',
      ],
      postgres: [
        'TRUNCATE p0',
        'DROP TABLE p1',
        'CREATE TABLE p3 PARTITION OF readings FOR VALUES FROM (50) TO (99)',
      ],
    });
    for (const change of [truncate, drop]) {
      await lab.sql(change);
      await lab.expectFull('days', /readings|p[01]/);
    }
    for (const change of [add, `INSERT INTO ${partition('p3')} VALUES (502, 60, 1)`]) {
      await lab.sql(change);
      await lab.refresh('days');
      await lab.expectEqual('days');
    }
  });

  test('a missing trigger is reported, and refreshes are full until it is repaired', async () => {
    const lab = await Lab.open(protocol);
    await lab.create('deposits', DEPOSITS);
    const triggers = await lab.triggersOn('trades');
    expect(triggers.filter((name) => !name.startsWith('sqlassay_'))).toEqual([]);
    await lab.sql(lab.engine.dropTrigger(triggers.at(-1)!, 'trades'));
    expect((await lab.summary('deposits')).problems.join()).toMatch(/trigger/i);
    for (const id of [1, 3]) {
      await lab.sql(`UPDATE trades SET amount = 0 WHERE id = ${id}`);
      await lab.expectFull('deposits', /trigger/i);
    }
    await lab.sql('UPDATE trades SET amount = 0 WHERE id = 5');
    await lab.repair('deposits');
    expect((await lab.summary('deposits')).problems).toEqual([]);
    await lab.sql('UPDATE trades SET amount = 0 WHERE id = 7');
    await lab.expectIncremental('deposits');
  });

  test('Verify counts missing and extra rows, duplicates and case included', async () => {
    const lab = await Lab.open(protocol);
    const verify = (name: string) => verifyView(lab.database, { name }, {});
    for (const mode of ['incremental', 'full'] as const) {
      await lab.create(`kinds_${mode}`, 'SELECT kind, note FROM trades', { mode });
      expect(await verify(`kinds_${mode}`)).toMatchObject({
        equal: true,
        missingRows: 0,
        extraRows: 0,
      });
    }
    await lab.sql(
      "DELETE FROM trades WHERE id IN (1, 3); UPDATE trades SET kind = 'SALE' WHERE id = 2",
    );
    const stale = { equal: false, missingRows: 1, extraRows: 3 };
    expect(await verify('kinds_full')).toMatchObject(stale);
    expect(await verify('kinds_incremental')).toMatchObject({ ...stale, pendingChanges: 3 });
  });
});

test('PostgreSQL: a disabled trigger is noticed, also once it is enabled again', async () => {
  const lab = await Lab.open('postgres');
  await lab.create('deposits', DEPOSITS);
  await lab.sql('ALTER TABLE trades DISABLE TRIGGER USER; DELETE FROM trades WHERE id = 1');
  await lab.expectFull('deposits', /trigger/i);
  await lab.repair('deposits');
  await lab.sql(`ALTER TABLE trades DISABLE TRIGGER USER; DELETE FROM trades WHERE id = 3;
    ALTER TABLE trades ENABLE TRIGGER USER`);
  await lab.expectFull('deposits', /trigger/i);
});

test('PostgreSQL: each change to the catalog is noticed after refreshes that found none', async () => {
  const lab = await Lab.open('postgres');
  await lab.create('deposits', DEPOSITS);
  const changes = {
    'CREATE TABLE heir () INHERITS (trades)': 'DROP TABLE heir',
    'CREATE TABLE whole (LIKE trades) PARTITION BY LIST (id); ALTER TABLE whole ATTACH PARTITION trades DEFAULT':
      'ALTER TABLE whole DETACH PARTITION trades',
  };
  for (const [change, back] of Object.entries(changes)) {
    await lab.expectIncremental('deposits');
    await lab.sql(change);
    for (let turn = 0; turn < 2; turn++) await lab.expectFull('deposits', /inheritance/);
    await lab.sql(back);
    await lab.refresh('deposits');
  }
  await lab.expectIncremental('deposits');

  const { refreshSql } = await lab.summary('deposits');
  await lab.sql(
    'CREATE OR REPLACE VIEW deposits AS SELECT id, name, 0::decimal(12, 2) AS amount FROM users',
  );
  await expect(lab.refresh('deposits')).rejects.toThrow('Another object has taken the name');
  await lab.sql('DROP VIEW deposits');
  await expect(lab.sql(refreshSql)).rejects.toThrow('dropped by hand');
});

test('PostgreSQL: what changes between the filling of a view and its naming is noticed', async () => {
  const lab = await Lab.open('postgres');
  const { steps, ...change } = await lab.plan('deposits', DEPOSITS);
  const naming = steps.findIndex(({ title }) => title === 'Put the view in place');
  await lab.apply({ ...change, steps: steps.slice(0, naming) });
  await lab.sql(`ALTER TABLE trades DISABLE TRIGGER USER; DELETE FROM trades WHERE id = 3;
    ALTER TABLE trades ENABLE TRIGGER USER`);
  await lab.apply({ ...change, steps: steps.slice(naming) });
  expect(await lab.refresh('deposits')).toMatchObject({ mode: 'full' });
  await lab.expectEqual('deposits', DEPOSITS);
});

test('PostgreSQL: writes are captured from a replica session and under any search path', async () => {
  const lab = await Lab.open('postgres');
  await lab.create('deposits', DEPOSITS);
  const writer = await lab.session();
  await writer(`SET search_path = pg_catalog; DELETE FROM public.trades WHERE id = 1;
    SET session_replication_role = replica; DELETE FROM public.trades WHERE id = 3`);
  await lab.expectIncremental('deposits');
});
