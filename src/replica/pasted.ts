import { AssayError } from '../errors';
import type { Fields, MysqlFacts, PostgresFacts, Reading } from './model';
import { normalize, vocabularyOf } from './mysql/fields';
import { rowsIn } from './pasted-rows';

const FORMATS =
  'We read the output of SHOW REPLICA STATUS, SHOW SLAVE STATUS, SHOW ALL SLAVES STATUS, SHOW REPLICAS and ' +
  'SHOW SLAVE HOSTS, and of selecting * from replication_group_members, pg_stat_replication, ' +
  'pg_replication_slots and pg_stat_wal_receiver.';

/** Readings from saved output, to be judged as live ones are. */
export function readPasted(text: string, name: string): Reading[] {
  const rows = rowsIn(text);
  const reading = (facts: Reading['facts'], own = name): Reading => ({
    id: own,
    name: own,
    readAt: Date.now(),
    facts,
    blindSpots: [],
  });
  const having = (...columns: string[]): Fields[] =>
    rows.map(normalize).filter((row) => columns.every((column) => column in row));

  const channels = rows
    .map(normalize)
    .filter((row) =>
      ['replica_io_running', 'replica_sql_running', 'replica_io_state'].some(
        (column) => column in row,
      ),
    );
  if (channels.some((row) => !row.replica_io_running || !row.replica_sql_running)) {
    throw new AssayError(
      'input',
      'The status is cut off: it does not show whether both threads run. Copy all of its lines.',
    );
  }
  const [replicas, members] = [
    having('server_id', 'port', 'source_id'),
    having('member_id', 'member_state'),
  ];
  const mysql: MysqlFacts = {
    kind: 'mysql',
    variables: {},
    vocabulary: vocabularyOf(rows.find((row) => normalize(row).replica_io_running) ?? {}),
    channels,
    replicas,
    members: [],
    workerErrors: having('last_error_number').filter(
      ({ last_error_number: number }) => number !== '0',
    ),
    lockWaits: [],
  };
  const readings = members.map((member) =>
    reading(
      {
        ...mysql,
        channels: [],
        replicas: [],
        members,
        variables: { server_uuid: member.member_id },
      },
      `${member.member_host}:${member.member_port}`,
    ),
  );
  if (channels.length + replicas.length > 0) readings.unshift(reading(mysql));

  // psql prints NULL as nothing.
  const view = (...columns: string[]): Fields[] =>
    having(...columns).map((row) =>
      Object.fromEntries(Object.entries(row).filter(([key, value]) => value && key !== 'conninfo')),
    );
  const [senders, slots, [receiver]] = [
    view('application_name', 'replay_lsn'),
    view('slot_name', 'active', 'restart_lsn'),
    view('status', 'latest_end_lsn'),
  ];
  const postgres: PostgresFacts = {
    kind: 'postgres',
    state: { in_recovery: String(receiver !== undefined) },
    receiver,
    senders,
    slots,
    subscriptions: [],
  };
  const blindSpots = senders.some(({ state }) => !state)
    ? [
        {
          what: 'the state of its replication',
          essential: true,
          grant: 'GRANT pg_monitor TO <the user>;',
        },
      ]
    : [];
  if (receiver || senders.length + slots.length > 0)
    readings.push({ ...reading(postgres), blindSpots });

  if (readings.length > 0) return readings;
  const isEmpty = /^\s*(Empty set|\(0 rows\))/m.test(text);
  throw new AssayError(
    'input',
    isEmpty
      ? 'The output has no rows: this server is no replica, or its replication was reset.'
      : `There is no replication status in this text. ${FORMATS}`,
  );
}
