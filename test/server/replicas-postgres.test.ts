import { afterAll, beforeAll, expect, test } from 'vitest';
import { open, run } from '../support/databases';
import { startRelay, type Relay } from '../support/relay';
import { asUser, expectVerdict, judgeLive } from '../support/replication';
import { PASSWORD, startServer, type TestServer } from '../support/servers';

// The numbers are those of the false alarms and misses in docs/replicas.md.
let primary: TestServer;
let standby: TestServer;
let cascade: TestServer;
let subscriber: TestServer;
let relay: Relay;
let pair: string[];
let logical: string[];
let nextId = 1;

const write = () => run(primary.url, `INSERT INTO t VALUES (${nextId++})`);
const set = (server: TestServer, setting: string) =>
  run(server.url, `ALTER SYSTEM SET ${setting}; SELECT pg_reload_conf()`);
const expectRecovery = (urls: string[]) =>
  expect
    .poll(async () => (await expectVerdict(urls, 'ok')).lagSeconds, { timeout: 30_000 })
    .toBe(0);
const TIGHT = { warnLag: 1 };

beforeAll(async () => {
  const settings = [
    'wal_level=logical',
    'shared_buffers=16MB',
    'wal_retrieve_retry_interval=500',
    'wal_receiver_status_interval=1',
    'autovacuum=off',
  ];
  primary = await startServer('postgres', { settings });
  relay = await startRelay(primary.url);
  await run(
    primary.url,
    `CREATE TABLE t (id int PRIMARY KEY); CREATE PUBLICATION p FOR TABLE t; CREATE USER watch PASSWORD '${PASSWORD}'; SELECT pg_create_physical_replication_slot('standby', true)`,
  );
  standby = await startServer('postgres', {
    standbyOf: primary.url,
    settings: [...settings, 'primary_slot_name=standby', 'max_standby_streaming_delay=-1'],
  });
  await set(standby, `primary_conninfo = '${relay.url}'`);
  cascade = await startServer('postgres', {
    standbyOf: standby.url,
    settings: [...settings, 'cluster_name=far'],
  });
  subscriber = await startServer('postgres', { settings });
  await run(
    subscriber.url,
    `CREATE TABLE t (id int PRIMARY KEY); CREATE SUBSCRIPTION orders CONNECTION '${primary.url}' PUBLICATION p`,
  );
  [pair, logical] = [
    [primary.url, standby.url],
    [primary.url, subscriber.url],
  ];
  await write();
});
afterAll(
  async () =>
    void (await Promise.all([
      ...[primary, standby, cascade, subscriber].map((each) => each?.stop()),
      relay?.close(),
    ])),
);

test('17: a cascade and a subscriber are matched to their sources', async () => {
  const all = [primary, standby, cascade, subscriber].map(({ url }) => url);
  const outline = async () =>
    (await judgeLive(all)).nodes.map(({ role, status, sources, otherReplicas }) => [
      role,
      status,
      otherReplicas.length,
      ...sources.map((each) => `${each.sourceId} by ${each.matchedBy}`),
    ]);
  await expect.poll(outline).toEqual([
    ['primary', 'ok', 0],
    ['replica', 'ok', 0, '0 by slot'],
    ['replica', 'ok', 0, '1 by application name'],
    ['replica', 'ok', 0, '0 by slot'],
  ]);
  expect((await judgeLive([primary.url, cascade.url])).nodes[1].sources).toMatchObject([
    { certain: false },
  ]);
});

test('1, 20: an idle primary makes no lag', async () => {
  await expect
    .poll(
      async () =>
        (await run(standby.url, "SELECT now() - pg_last_xact_replay_timestamp() > '2 s'"))[0][0],
    )
    .toBe('t');
  for (const urls of [pair, [standby.url]])
    expect((await judgeLive(urls, TIGHT)).nodes.at(-1)).toMatchObject({
      status: 'ok',
      lagSeconds: 0,
    });
});

test('paused replay is a warning, grows critical with its lag, and its cure works', async () => {
  await run(standby.url, 'SELECT pg_wal_replay_pause()');
  await write();
  const { findings } = await expectVerdict(pair, 'warning: replay-paused');
  await expectVerdict(pair, 'critical: lag, replay-paused', { warnLag: 1, criticalLag: 2 });
  // The primary alone cannot tell this from a delay on purpose.
  await expectVerdict([primary.url], 'unknown: replica-behind', TIGHT);
  await run(standby.url, findings[0].cures[0].sql!);
  await expectRecovery(pair);
});

test('8: a delay on purpose is no lag', async () => {
  await set(standby, "recovery_min_apply_delay = '1h'");
  await expect.poll(async () => (await judgeLive(pair)).nodes[1].delaySeconds).toBe(3600);
  await write();
  await expect
    .poll(() => run(primary.url, "SELECT 1 FROM pg_stat_replication WHERE replay_lag > '2 s'"))
    .toHaveLength(1);
  expect(await judgeLive(pair, TIGHT)).toMatchObject({
    status: 'ok',
    nodes: [{}, { lagSeconds: 0 }],
  });
  await set(standby, 'recovery_min_apply_delay = 0');
});

test('a query that blocks replay is named as the cause', async () => {
  const holder = await open(standby.url);
  for (const sql of ['BEGIN', 'SELECT * FROM t']) await holder.write(sql);
  await run(primary.url, 'ALTER TABLE t SET (fillfactor = 90); BEGIN; LOCK t; COMMIT');
  await write();
  await expectVerdict(pair, 'warning: blocking-lock, lag', TIGHT);
  await holder.close();
  await expectRecovery(pair);
});

test('2: a standby that has replayed all, but receives nothing, is not well', async () => {
  relay.freeze();
  await write();
  expect((await expectVerdict(pair, 'warning: not-receiving')).lagSeconds).toBeUndefined();
  relay.thaw();
  await expectRecovery(pair);

  await set(standby, `primary_conninfo = '${relay.url.replace(PASSWORD, 'wrong')}'`);
  expect((await expectVerdict([standby.url], 'warning: no-link')).lagSeconds).toBeUndefined();
  await expectVerdict([primary.url], 'warning: abandoned-slot');
  await set(standby, `primary_conninfo = '${relay.url}'`);
  await expectRecovery(pair);
});

test('9: without the privilege it cannot see, and the printed GRANT mends it', async () => {
  const urls = pair.map((url) => asUser(url, 'watch'));
  await expectVerdict([urls[0]], 'unknown: cannot-see');
  const { findings, lagSeconds } = await expectVerdict(urls, 'unknown: cannot-see');
  expect([findings[0].cures[0].sql, lagSeconds]).toEqual(['GRANT pg_monitor TO watch;', undefined]);
  await run(primary.url, findings[0].cures[0].sql!);
  await expectRecovery(urls);
});

test('14: a subscription that is disabled, blocked, or stopped by an error', async () => {
  await run(subscriber.url, 'ALTER SUBSCRIPTION orders DISABLE');
  await run(
    subscriber.url,
    (await expectVerdict(logical, 'warning: subscription-disabled')).findings[0].cures[0].sql!,
  );
  await expectRecovery(logical);

  const holder = await open(subscriber.url);
  for (const sql of ['BEGIN', 'LOCK t']) await holder.write(sql);
  await write();
  await expectVerdict([subscriber.url], 'warning: blocking-lock, lag', TIGHT);
  await holder.close();

  await run(subscriber.url, `INSERT INTO t VALUES (${nextId})`);
  await write();
  await expectVerdict(logical, 'critical: apply-error');
  await run(subscriber.url, `DELETE FROM t WHERE id = ${nextId - 1}`);
  await expectRecovery(logical);
});

test('13: a slot that holds WAL is a warning, and one that is lost is critical', async () => {
  await run(primary.url, "SELECT pg_create_physical_replication_slot('left_behind', true)");
  expect(
    (await expectVerdict([primary.url], 'warning: abandoned-slot')).findings[0].message,
  ).toMatch(/left_behind.*holds .* of WAL/);
  await set(primary, "max_slot_wal_keep_size = '48MB'");
  for (let segment = 0; segment < 6; segment++) {
    await write();
    await run(primary.url, 'SELECT pg_switch_wal()');
  }
  await expectRecovery(pair);
  await expectRecovery(logical);
  await run(primary.url, 'CHECKPOINT');
  const { findings } = await expectVerdict([primary.url], /^critical: slot-lost/);
  await run(
    primary.url,
    findings.find(({ message }) => message.includes('left_behind'))!.cures[0].sql!,
  );
  expect(
    (await judgeLive([primary.url])).nodes[0].findings.filter(({ message }) =>
      message.includes('left_behind'),
    ),
  ).toEqual([]);
});

test('3: a promoted standby is no replica with an old replay time', async () => {
  await run(cascade.url, 'SELECT pg_promote()');
  expect(await expectVerdict([cascade.url], 'ok', { warnLag: 0 })).toMatchObject({
    role: 'standalone',
    lagSeconds: undefined,
  });
});
