import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { parseUrl } from '../../src/db/target';
import { takeReading } from '../../src/replica/take-readings';
import { run, open } from '../support/databases';
import { startRelay, type Relay } from '../support/relay';
import { chosenRelease } from '../support/releases';
import {
  asUser,
  channelOn,
  expectVerdict,
  judgeLive,
  startMysqlReplica,
  startMysqlSource,
} from '../support/replication';
import { PASSWORD, type TestServer } from '../support/servers';

// The numbers are those of the false alarms and misses in docs/replicas.md.
let source: TestServer;
let replica: TestServer;
let relay: Relay;
let both: string[];

const isMariadb = chosenRelease('mysql') === undefined;
const { start, stop, status, hosts, change, restartWith } = channelOn('shop');

const onSource = (sql: string) => run(source.url, sql);
const onReplica = (sql: string) => run(replica.url, `SET sql_log_bin = 0; ${sql}`);
const cure = async (verdict: string, index = 0) =>
  run(replica.url, (await expectVerdict(both, verdict)).findings[0].cures[index].sql!);
const expectRecovery = async () =>
  expect((await expectVerdict(both, 'ok', { warnLag: 0.5 })).lagSeconds).toBe(0);

beforeAll(async () => {
  source = await startMysqlSource();
  relay = await startRelay(source.url);
  replica = await startMysqlReplica(relay.port, 2, 'shop');
  both = [source.url, replica.url];
  await onSource(
    'CREATE DATABASE shop; CREATE TABLE shop.t (id int PRIMARY KEY, body longblob); INSERT INTO shop.t (id) VALUES (1)',
  );
  await vi.waitFor(
    async () => expect(await onReplica('SELECT id FROM shop.t')).toHaveLength(1),
    20_000,
  );
});
afterAll(async () => void (await Promise.all([source?.stop(), replica?.stop(), relay?.close()])));

test('11: a named channel is seen, and is matched to its source through another address', async () => {
  await expectRecovery();
  expect((await judgeLive(both)).nodes).toMatchObject([
    { role: 'primary', status: 'ok', otherReplicas: [] },
    {
      role: 'replica',
      streams: ['shop'],
      findings: [],
      sources: [
        { sourceId: '0', matchedBy: isMariadb ? 'server id' : 'server UUID', certain: true },
      ],
    },
  ]);
  expect((await judgeLive([source.url])).nodes[0].otherReplicas).toMatchObject([{ key: '2' }]);
});

test('the password that a replica reports to its source is not kept', async () => {
  expect(String(await onSource(hosts))).toContain(PASSWORD);
  const target = async () => parseUrl(source.url);
  const { facts } = await takeReading({ id: '0', name: 'source', target }, 10_000);
  expect(facts).toMatchObject({ replicas: [{ server_id: '2' }] });
  expect(JSON.stringify(facts)).not.toContain(PASSWORD);
});

test.each(['IO', 'SQL'])(
  '4, 7: a stopped %s thread is a warning with no lag, and its cure works',
  async (thread) => {
    await onReplica(stop(`${thread}_THREAD`));
    const verdict = `warning: ${thread.toLowerCase()}-thread-stopped`;
    expect((await expectVerdict(both, verdict)).lagSeconds).toBeUndefined();
    await cure(verdict);
    await expectRecovery();
  },
);

test('4: a link that breaks in silence shows against the source, though the replica says 0', async () => {
  relay.freeze();
  await onSource('INSERT INTO shop.t (id) VALUES (2)');
  expect((await expectVerdict(both, 'warning: not-receiving')).lagSeconds).toBeUndefined();
  relay.thaw();
  await expectRecovery();
});

test('a duplicate key is critical, and skipping it works', async () => {
  await onReplica('INSERT INTO shop.t (id) VALUES (3)');
  await onSource('INSERT INTO shop.t (id) VALUES (3)');
  await cure('critical: duplicate-key', 1);
  await expectRecovery();
});

test.each([
  [
    'missing-row',
    'DELETE FROM shop.t WHERE id = 3',
    'INSERT INTO shop.t (id) VALUES (3)',
    'DELETE FROM shop.t WHERE id = 3',
  ],
  [
    'missing-table',
    'RENAME TABLE shop.t TO shop.u',
    'RENAME TABLE shop.u TO shop.t',
    'INSERT INTO shop.t (id) VALUES (4)',
  ],
])('%s is critical', async (code, damage, repair, write) => {
  await onReplica(damage);
  await onSource(write);
  await expectVerdict(both, `critical: ${code}`);
  await onReplica(repair);
  await cure(`critical: ${code}`);
  await expectRecovery();
});

test('a blocking lock is the cause of a lag that passes each threshold', async () => {
  const holder = await open(replica.url);
  await holder.write('LOCK TABLES shop.t READ');
  await onSource('INSERT INTO shop.t (id) VALUES (5)');
  await expectVerdict(both, 'warning: blocking-lock, lag', { warnLag: 1 });
  await expectVerdict(both, 'critical: blocking-lock, lag', { warnLag: 1, criticalLag: 2 });
  await holder.close();
  await expectRecovery();
});

test('8: a delay on purpose is no lag', async () => {
  await onReplica(restartWith(change('MASTER_DELAY = 3600')));
  await onSource('SET timestamp = UNIX_TIMESTAMP() - 600; INSERT INTO shop.t (id) VALUES (6)');
  await expect
    .poll(async () => (await onReplica(status))[0].join())
    .toMatch(/(MASTER|SOURCE)_DELAY/);
  expect(await expectVerdict(both, 'ok')).toMatchObject({ lagSeconds: 0, delaySeconds: 3600 });
  await onReplica(restartWith(change('MASTER_DELAY = 0')));
  await expectRecovery();
});

test('5: a refused login is no link, and says why', async () => {
  await onReplica(restartWith(change("MASTER_PASSWORD = 'wrong'")));
  const { findings } = await expectVerdict(both, 'warning: login-refused');
  await run(replica.url, findings[0].cures[0].sql!.replace('<the password>', PASSWORD));
  await expectRecovery();
});

test('the same server id is critical', async () => {
  await onReplica(restartWith('SET GLOBAL server_id = 1'));
  await expectVerdict(both, 'critical: same-server-id');
  await onReplica(`SET GLOBAL server_id = 2; ${start}`);
  await expectRecovery();
});

test('a packet too large: the position is checked first, then the limits are raised', async () => {
  await onReplica(restartWith('SET GLOBAL slave_max_allowed_packet = 4096'));
  await onSource("INSERT INTO shop.t VALUES (7, REPEAT('x', 200000))");
  const [{ message, cures }] = (await expectVerdict(both, 'critical: packet-too-large')).findings;
  expect(message).toMatch(/replica's limit is 4 KiB; the source's is 16 MiB/);
  expect(await onSource(cures[0].sql!)).toHaveLength(1);
  await run(replica.url, cures[1].sql!);
  await expectRecovery();
});

test('errant transactions and a writable replica are notes', async () => {
  await run(replica.url, 'SET GLOBAL read_only = OFF; CREATE DATABASE errant');
  expect((await expectVerdict(both, 'ok')).findings.map(({ code }) => code)).toEqual([
    'errant-transactions',
    'writable-replica',
  ]);
});

test('12: a missing privilege is unknown, and the printed GRANT mends it', async () => {
  await onReplica(
    `CREATE USER watch@'127.0.0.1' IDENTIFIED BY '${PASSWORD}'; GRANT ${isMariadb ? 'REPLICATION CLIENT' : 'PROCESS'} ON *.* TO watch@'127.0.0.1'`,
  );
  const urls = [asUser(replica.url, 'watch')];
  const grant = (await expectVerdict(urls, 'unknown: cannot-see')).findings[0].cures[0].sql!;
  expect(grant).toBe(
    `GRANT ${isMariadb ? 'SLAVE MONITOR' : 'REPLICATION CLIENT'} ON *.* TO 'watch'@'127.0.0.1';`,
  );
  await onReplica(grant);
  await expectVerdict(urls, 'ok');
});

test('a purged binary log is critical', async () => {
  await onReplica(stop());
  await onSource('INSERT INTO shop.t (id) VALUES (8)');
  // MySQL keeps a log that a replica's old connection still has open, so this is tried until it goes.
  await vi.waitFor(
    async () => {
      const logs = await onSource('FLUSH BINARY LOGS; SHOW BINARY LOGS');
      expect(
        await onSource(`PURGE BINARY LOGS TO '${logs.at(-1)![0]}'; SHOW BINARY LOGS`),
      ).toHaveLength(1);
    },
    { timeout: 20_000, interval: 300 },
  );
  const [[log]] = await onSource('SHOW BINARY LOGS');
  await onReplica(start);
  await expectVerdict(both, 'critical: purged-binlog');
  await onReplica(
    restartWith(
      change(
        `${isMariadb ? '' : 'MASTER_AUTO_POSITION = 0,'} MASTER_LOG_FILE = '${log}', MASTER_LOG_POS = 4`,
      ),
    ),
  );
  await expectRecovery();
});

test('a source that is down is unknown, and its replica has no link', async () => {
  relay.close();
  await source.stop();
  await expectVerdict(both, /^warning: (source-unreachable|no-link)$/);
  expect(await judgeLive(both)).toMatchObject({
    status: 'warning',
    nodes: [{ status: 'unknown', role: undefined }, {}],
  });
});
