import type { Snapshot } from '../../db/database';
import { firstValue, versionAtLeast, type Server } from '../../db/link';
import { hasCode } from '../../errors';
import { spellName } from '../../sql/names';
import type { Fields, PostgresFacts, Reading } from '../model';

// The role is asked on every poll, and decides which functions may be called.
const STATE = `SELECT pg_is_in_recovery() AS in_recovery, current_user AS account,
    current_database() AS database, current_setting('cluster_name') AS cluster_name,
    pg_has_role('pg_read_all_stats', 'USAGE') AS sees_all,
    CASE WHEN pg_is_in_recovery() THEN GREATEST(pg_last_wal_receive_lsn(), pg_last_wal_replay_lsn())
      ELSE pg_current_wal_flush_lsn() END AS wal_lsn,
    CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn() END AS replay_lsn,
    CASE WHEN pg_is_in_recovery() THEN pg_is_wal_replay_paused() END AS paused,
    CASE WHEN pg_is_in_recovery()
      THEN EXTRACT(epoch FROM clock_timestamp() - pg_last_xact_replay_timestamp()) END AS replay_age,
    (SELECT setting::numeric / 1000 FROM pg_settings WHERE name = 'recovery_min_apply_delay') AS delay,
    (SELECT setting FROM pg_settings WHERE name = 'primary_slot_name') AS slot_name,
    (SELECT wait_event_type || ':' || wait_event FROM pg_stat_activity WHERE backend_type = 'startup' LIMIT 1) AS replay_wait`;

// conninfo is left out: only its password is masked.
const RECEIVER = `SELECT pid, status, flushed_lsn, latest_end_lsn, last_msg_receipt_time, slot_name, sender_host,
    sender_port, substring(conninfo FROM '(?:^| )application_name=(\\S+)') AS application_name
  FROM pg_stat_wal_receiver`;

// A column of pg_stat_subscription_stats is renamed after version 18.
const ERROR_COUNTS = `LEFT JOIN LATERAL (SELECT apply_error_count, COALESCE(
    to_jsonb(x) ->> 'sync_error_count', to_jsonb(x) ->> 'sync_table_error_count') AS sync_error_count
  FROM pg_stat_subscription_stats x WHERE x.subid = w.subid) e ON true`;

/** pg_subscription's columns are named, because subconninfo may hold a password. */
function subscriptions(server: Server): string {
  const hasStats = versionAtLeast(server, '15');
  // Before version 14, only a superuser may read pg_subscription.oid.
  const isSame = versionAtLeast(server, '14') ? 'w.subid = s.oid' : 'w.subname = s.subname';
  return `SELECT s.subname, s.subenabled, s.subslotname, d.datname, w.pid, w.received_lsn, a.wait_event_type,
      EXTRACT(epoch FROM clock_timestamp() - w.last_msg_receipt_time) AS silent_seconds,
      (SELECT count(*) FROM pg_subscription_rel r
        WHERE r.srsubid = w.subid AND r.srsubstate NOT IN ('r', 's')) AS unsynced
      ${hasStats ? ', s.subdisableonerr, e.*' : ''}
    FROM pg_subscription s JOIN pg_database d ON d.oid = s.subdbid
      LEFT JOIN pg_stat_subscription w ON ${isSame} AND w.relid IS NULL AND to_jsonb(w) ->> 'leader_pid' IS NULL
      LEFT JOIN pg_stat_activity a ON a.pid = w.pid
      ${hasStats ? ERROR_COUNTS : ''}`;
}

export async function readPostgres(
  snapshot: Snapshot,
): Promise<Pick<Reading, 'facts' | 'failure' | 'blindSpots'>> {
  // As JSON, a view's columns come along whichever of them this version has.
  const rows = async (sql: string): Promise<Fields[]> => {
    const { rows: found } = await snapshot.query(
      `SELECT (SELECT json_object_agg(key, value) FROM json_each_text(to_json(r)) WHERE value IS NOT NULL) FROM (${sql}) r`,
    );
    return found.map(([json]) => JSON.parse(json ?? '{}') as Fields);
  };
  if (firstValue(await snapshot.query("SELECT to_regproc('aurora_version')"))) {
    const message =
      'This is Aurora, whose readers do not use streaming replication. It is not supported: watch AuroraReplicaLag in CloudWatch.';
    return { failure: { code: 'unsupported', message }, blindSpots: [] };
  }
  await snapshot.query("SET LOCAL IntervalStyle = 'postgres'");
  const [identity] = await rows('SELECT system_identifier FROM pg_control_system()').catch(
    (error: unknown) => {
      if (hasCode(error, 'permission')) return [];
      throw error;
    },
  );
  const [state = {}] = await rows(STATE);
  const [receiver] = await rows(RECEIVER);
  const facts: PostgresFacts = {
    kind: 'postgres',
    state: { ...state, ...identity },
    receiver,
    senders: await rows('SELECT * FROM pg_stat_replication'),
    slots: await rows('SELECT * FROM pg_replication_slots'),
    // A standby has its primary's subscriptions in its catalog, and runs none of them.
    subscriptions: state.in_recovery === 'true' ? [] : await rows(subscriptions(snapshot.server)),
  };
  // Without the privilege the views still have rows, with most columns NULL.
  const isBlind =
    state.sees_all !== 'true' && (state.in_recovery === 'true' || facts.senders.length > 0);
  const grant = `GRANT pg_monitor TO ${spellName(state.account ?? '', snapshot.dialect)};`;
  return {
    facts,
    blindSpots: isBlind ? [{ what: 'the state of its replication', essential: true, grant }] : [],
  };
}
