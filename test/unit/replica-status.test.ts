import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { Snapshot } from '../../src/db/database';
import { AssayError } from '../../src/errors';
import { mailTo, webhookAt } from '../../src/replica/alerts/destinations';
import { judge } from '../../src/replica/judge';
import { DEFAULT_THRESHOLDS, type MysqlFacts, type PostgresFacts } from '../../src/replica/model';
import { errantTransactions } from '../../src/replica/mysql/positions';
import { privilegesFor, readMysql } from '../../src/replica/mysql/read';
import { readPasted } from '../../src/replica/pasted';
import { readPostgres } from '../../src/replica/postgres/read';
import { senderLag } from '../../src/replica/postgres/values';
import { describeTrend, faultsOf } from '../../src/replica/wording';
import { MYSQL } from '../../src/sql/dialect';

const judgeText = (text: string) => judge(readPasted(text, 'pasted'), DEFAULT_THRESHOLDS);

function verdictOf(text: string): string {
  const { status, nodes } = judgeText(text);
  return [
    status,
    ...nodes.flatMap(faultsOf).map(({ code }) => code),
    ...nodes.flatMap(({ lagSeconds }) => lagSeconds ?? []),
  ].join(' ');
}

// Real output from public sources, which is kept outside this repository.
const SAMPLES = '../shared/replica-status';
if (!existsSync(SAMPLES)) console.warn(`Skipping real replica status: ${SAMPLES} is absent.`);

const VERDICTS: [RegExp, string][] = [
  [/members.*error/, 'critical member-error'],
  [/members|show-replicas|slave-hosts/, 'ok'],
  [/healthy|multi-source|delayed\.txt/, 'ok 0'],
  [/coordinator/, 'critical replication-error'],
  [/percona.*connecting/, 'warning source-unreachable'],
  [/connecting/, 'warning no-link'],
  [/blocked-mdl/, 'critical blocking-lock lag 2991442'],
  [/max-allowed-packet/, 'critical packet-too-large'],
  [/io-error-1236/, 'critical purged-binlog'],
  [/13114/, 'critical ahead-of-source'],
  [/1146|multiline/, 'critical missing-table'],
  [/stopped/, 'warning io-thread-stopped sql-thread-stopped'],
  [/lagging/, 'warning lag 214'],
];

describe.skipIf(!existsSync(SAMPLES))('real output', () => {
  test.each(
    existsSync(SAMPLES) ? readdirSync(SAMPLES).filter((name) => name.endsWith('.txt')) : [],
  )('%s', (name) => {
    const text = readFileSync(`${SAMPLES}/${name}`, 'utf8');
    const expected = VERDICTS.find(([pattern]) => pattern.test(name))?.[1];
    for (const saved of [
      text,
      text.replaceAll('\n', '\r\n'),
      text.replace(/^ +/gm, ''),
      text.replaceAll('\n', '\n\n'),
    ])
      expect(verdictOf(saved)).toBe(expected);
  });
});

test("the cure that skips a transaction takes its GTID from a worker's error", () => {
  const gtid = '3e11fa47-71ca-11e1-9e33-c80aa9429562:23';
  const text = status({
    Replica_SQL_Running: 'No',
    Last_SQL_Errno: 1062,
    Last_SQL_Error: `Coordinator stopped because there were error(s) in the worker(s). The most recent failure being: Worker 1 failed executing transaction '${gtid}' at source log binlog.000001`,
  });
  expect(judgeText(text).nodes[0].findings[0].cures[1].sql).toContain(`GTID_NEXT = '${gtid}';`);
});

test.each([
  ['0/03004000', '0/03003F28', undefined],
  ['0/03004000', '0/03001F28', 90],
  ['0/03004910', '0/03003F28', 90],
])('WAL up to %s that is replayed up to %s is a lag of %s', (end, replayed, lag) => {
  const sender = {
    application_name: 'far',
    flush_lsn: end,
    replay_lsn: replayed,
    replay_lag: '00:01:30',
  };
  const source: PostgresFacts = {
    kind: 'postgres',
    state: { wal_lsn: end },
    receiver: undefined,
    senders: [sender],
    slots: [],
    subscriptions: [],
  };
  expect(senderLag(source, 'far')).toBe(lag);
});

const status = (fields: Record<string, string | number>) =>
  Object.entries({
    Replica_IO_Running: 'Yes',
    Replica_SQL_Running: 'Yes',
    Seconds_Behind_Source: 0,
    ...fields,
  })
    .map(([name, value]) => `${name}: ${value}\n`)
    .join('');

test.each<[string, string, string]>([
  ['7: a NULL lag', status({ Seconds_Behind_Source: 'NULL' }), 'unknown lag-unknown'],
  [
    '15: clock skew',
    status({ Seconds_Behind_Source: -1 }) + status({ Seconds_Behind_Source: 4294967295 }),
    'ok 0',
  ],
  ['colour codes', status({ Seconds_Behind_Source: '\x1b[1m99\x1b[0m' }), 'warning lag 99'],
  ['a lag at the threshold', status({ Seconds_Behind_Source: 60 }), 'ok 60'],
  [
    'a lag past a delay',
    status({ Seconds_Behind_Source: 4000, SQL_Delay: 3600 }),
    'warning lag 400',
  ],
  [
    'one channel of two',
    status({}) + status({ Replica_IO_Running: 'No', Channel_Name: 'b' }),
    'warning io-thread-stopped',
  ],
  [
    'words in the failed statement',
    status({
      Replica_SQL_Running: 'No',
      Last_SQL_Errno: 1064,
      Last_SQL_Error: "Error on query. Query: 'purged Duplicate entry'",
    }),
    'critical replication-error',
  ],
  [
    'tab-separated',
    'Slave_IO_State\tSlave_IO_Running\tSlave_SQL_Running\tSeconds_Behind_Master\n\tYes\tYes\t99',
    'warning lag 99',
  ],
  [
    'a group with no majority',
    '| MEMBER_ID | MEMBER_HOST | MEMBER_STATE |\n| a | x | ONLINE |\n| b | y | UNREACHABLE |',
    'critical no-quorum member-unreachable no-quorum member-unreachable',
  ],
  [
    "psql's slots",
    ' slot_name | active | restart_lsn | wal_status\n---+---\n old | f | 0/3000060 | reserved\n(1 row)',
    'warning abandoned-slot',
  ],
  [
    "psql's senders, expanded",
    '-[ RECORD 1 ]--+--\napplication_name | s1\nstate | streaming\nsent_lsn | 0/9\nreplay_lsn | 0/1\nflush_lag | 02:00:00\nreplay_lag | 02:00:00',
    'critical replica-behind',
  ],
])('%s', (_name, text, expected) => {
  expect(verdictOf(text)).toBe(expected);
});

test.each([
  ['hello', 'no replication status'],
  ['mysql> SHOW SLAVE STATUS\\G\nEmpty set (0.00 sec)', 'no replica'],
  ['Slave_IO_State: Waiting\nSlave_IO_Running: Yes', 'cut off'],
])('%j is not taken for a healthy replica', (text, message) => {
  expect(() => judgeText(text)).toThrow(message);
});

test('cures speak the vocabulary of the server', () => {
  const cureFor = (text: string) => judgeText(text).nodes[0].findings[0].cures[0].sql;
  const stopped = status({ Replica_SQL_Running: 'No', Channel_Name: "it's" });
  const old = stopped.replaceAll('Replica', 'Slave');
  expect([stopped, old, old.replace('Channel_Name', 'Connection_name')].map(cureFor)).toEqual([
    "START REPLICA SQL_THREAD FOR CHANNEL 'it''s';",
    "START SLAVE SQL_THREAD FOR CHANNEL 'it''s';",
    "START SLAVE 'it''s' SQL_THREAD;",
  ]);
});

test("errant GTIDs are the replica's own that the source lacks, and not those that are only newer", () => {
  const facts = (variables: object) => ({ vocabulary: 'replica', variables }) as MysqlFacts;
  const replica = facts({ server_uuid: 'bbb', gtid_executed: 'aaa:1-900,\nbbb:1-5:9:tag:1' });
  expect(errantTransactions(replica, facts({ gtid_executed: 'aaa:1-800,bbb:2-3' }))).toEqual([
    'bbb:1',
    'bbb:4-5',
    'bbb:9',
    'bbb:tag:1',
  ]);
});

test('12: the privilege depends on the version', () => {
  const versions = ['10.4.30', '10.5.8', '10.5.9', '10.11.2'];
  expect(
    versions.map((version) => privilegesFor({ engine: 'mariadb', version }).status.split(' ON')[0]),
  ).toEqual(['REPLICATION CLIENT', 'REPLICATION SLAVE ADMIN', 'SLAVE MONITOR', 'SLAVE MONITOR']);
});

/** A server that answers as its manual says. */
function scripted(
  version: string,
  answers: [RegExp, Record<string, string>[] | 'syntax'][],
): Snapshot {
  const query = async (sql: string) => {
    const answer = answers.find(([pattern]) => pattern.test(sql))?.[1] ?? [];
    if (answer === 'syntax') throw new AssayError('syntax', 'Syntax error.');
    return {
      ms: 0,
      columns: Object.keys(answer[0] ?? {}).map((name) => ({ name })),
      rows: answer.map(Object.values),
    };
  };
  return { server: { engine: 'mysql', version }, dialect: MYSQL, query } as unknown as Snapshot;
}

test.each([
  [
    '8.4.3',
    /SLAVE|MASTER/,
    { Replica_IO_Running: 'Yes', Replica_SQL_Running: 'Yes', Seconds_Behind_Source: '7' },
  ],
  [
    '5.7.44',
    /REPLICA|BINARY LOG/,
    { Slave_IO_Running: 'Yes', Slave_SQL_Running: 'Yes', Seconds_Behind_Master: '7' },
  ],
])('10: MySQL %s is read in the only words that it takes', async (version, unknownWords, row) => {
  const found = await readMysql(
    scripted(version, [
      [unknownWords, 'syntax'],
      [/(REPLICA|SLAVE) STATUS/, [row]],
    ]),
  );
  expect(
    judge([{ id: '', name: '', readAt: 0, ...found }], DEFAULT_THRESHOLDS).nodes,
  ).toMatchObject([{ status: 'ok', lagSeconds: 7 }]);
});

test.each([
  ['a', ['primary', 'replica']],
  ['', ['primary', 'primary']],
])('a group on MySQL 5.7 whose primary is %j has its roles', async (Value, roles) => {
  const members = ['a', 'b'].map((MEMBER_ID) => ({ MEMBER_ID, MEMBER_STATE: 'ONLINE' }));
  const readings = members.map(async ({ MEMBER_ID: id }) => {
    const variables = [
      { Variable_name: 'server_uuid', Value: id },
      { Variable_name: 'group_replication_group_name', Value: 'group' },
    ];
    const server = scripted('5.7.44', [
      [/VARIABLES/, variables],
      [/group_members/, members],
      [/primary_member/, [{ Value }]],
    ]);
    return { id, name: id, readAt: 0, ...(await readMysql(server)) };
  });
  const { nodes } = judge(await Promise.all(readings), DEFAULT_THRESHOLDS);
  expect(nodes.map(({ role }) => role)).toEqual(roles);
});

test.each([
  ['8.0.25', 'slave'],
  ['8.0.26', 'replica'],
])('the cures for MySQL %s name variables with "%s"', async (version, vocabulary) => {
  expect((await readMysql(scripted(version, []))).facts).toMatchObject({ vocabulary });
});

test('a bare % in a password for alerts is taken as it stands', () => {
  expect(mailTo(['ops@example.com'], 'smtp://ops:100%@localhost').name).toBe('mail');
  expect(webhookAt('http://ops:100%@localhost').name).toBe('webhook');
});

test('18, 19: Aurora is called unsupported, not healthy', async () => {
  const readings = [
    await readMysql(
      scripted('8.0.32', [[/VARIABLES/, [{ Variable_name: 'aurora_version', Value: '3.05' }]]]),
    ),
    await readPostgres(scripted('15.4', [[/to_regproc/, [{ to_regproc: 'aurora_version' }]]])),
  ];
  const { nodes } = judge(
    readings.map((each, index) => ({ id: String(index), name: '', readAt: 0, ...each })),
    DEFAULT_THRESHOLDS,
  );
  expect(nodes.map(({ status, findings }) => [status, findings[0].code])).toEqual([
    ['unknown', 'unsupported'],
    ['unknown', 'unsupported'],
  ]);
});

test('the trend says whether it is catching up', () => {
  const trendOf = (...lags: (number | undefined)[]) =>
    describeTrend(lags.map((lagSeconds, index) => ({ at: index * 10_000, lagSeconds })));
  expect([
    trendOf(100, 80, 60),
    trendOf(1, 11, 21),
    trendOf(9, 0, 0),
    trendOf(9, 5, undefined),
  ]).toEqual([
    'It is catching up: at this rate, in 30 seconds.',
    'It is falling further behind.',
    'It is keeping up.',
    undefined,
  ]);
});

test('a pasted list of replicas loses its passwords', () => {
  const list = `| Server_id | Host | User | Password | Port | Master_id |
| 2 | db2 | repl | hunter2 | 3306 | 1 |`;
  expect(readPasted(list, 'list')[0].facts).toHaveProperty('replicas', [
    { server_id: '2', host: 'db2', user: 'repl', port: '3306', source_id: '1' },
  ]);
});
