import { POSTGRES } from '../../sql/dialect';
import { formatBytes, formatDuration } from '../../text/format';
import { lagSeverity, READS_ONLY } from '../lag';
import type { Cure, Fields, Finding, PostgresFacts, Situation } from '../model';
import {
  bytesBetween,
  intervalSeconds,
  isTrue,
  lastingSenders,
  senderKey,
  senderLag,
  slotOf,
} from './values';

const MUCH_WAL = 1 << 30;

/** What a server shows about those that read its WAL. */
export function sourceFindings(situation: Situation<PostgresFacts>): Finding[] {
  const { facts } = situation;
  return [
    ...facts.slots.flatMap((slot) => slotFinding(facts, slot) ?? []),
    ...lastingSenders(facts).flatMap((sender) => senderFinding(situation, sender) ?? []),
  ];
}

function slotFinding({ state }: PostgresFacts, slot: Fields): Finding | undefined {
  const name = slot.slot_name ?? '';
  const held = bytesBetween(slot.restart_lsn, state.wal_lsn);
  const holds = held === undefined ? '' : ` It holds ${formatBytes(Math.max(0, held))} of WAL.`;
  const drop: Cure = {
    step: 'If its replica is gone for good, drop it.',
    sql: `SELECT pg_drop_replication_slot(${POSTGRES.quoteText(name)});`,
    risk: 'A replica that still needs it has to be rebuilt.',
  };
  const revive: Cure = {
    step: 'Bring its replica back, or help it to catch up.',
    risk: 'Until then the WAL grows, and can fill the disk.',
  };
  if (slot.wal_status === 'lost' || slot.invalidation_reason || isTrue(slot.conflicting)) {
    return {
      code: 'slot-lost',
      severity: 'critical',
      message: `The slot ${name} is lost: what its replica needs has been removed.`,
      cures: [{ ...drop, step: 'Drop it, and rebuild its replica.' }],
    };
  }
  if (slot.wal_status === 'unreserved') {
    return {
      code: 'slot-unreserved',
      severity: 'warning',
      message: `The slot ${name} is past max_slot_wal_keep_size, and will be lost at the next checkpoint.${holds}`,
      cures: [revive],
    };
  }
  // A failover slot that is synchronized to a standby is inactive by design.
  if (!isTrue(slot.active) && !isTrue(slot.synced) && !isTrue(slot.temporary)) {
    return {
      code: 'abandoned-slot',
      // One that has never been used holds no WAL yet.
      severity: slot.restart_lsn ? 'warning' : 'note',
      message: `The slot ${name} is inactive: nothing reads from it.${holds}`,
      cures: [revive, drop],
    };
  }
  const unconfirmed =
    bytesBetween(slot.confirmed_flush_lsn ?? slot.restart_lsn, state.wal_lsn) ?? 0;
  return unconfirmed > MUCH_WAL
    ? {
        code: 'slot-behind',
        severity: 'warning',
        message: `The reader of the slot ${name} is ${formatBytes(unconfirmed)} behind.${holds}`,
        cures: [revive],
      }
    : undefined;
}

function senderFinding(
  { facts, thresholds, readReplicas }: Situation<PostgresFacts>,
  sender: Fields,
): Finding | undefined {
  const key = senderKey(facts, sender);
  const lag = senderLag(facts, key);
  const severity = lagSeverity(lag, thresholds);
  if (!severity || readReplicas.has(key)) return undefined;
  const cures = [
    { step: 'Add a connection to that replica, which shows the cause.', risk: READS_ONLY },
  ];
  const message = `Its replica (${key}) is ${formatDuration(lag ?? 0)} behind`;
  const onlyReplayLags =
    slotOf(facts, sender)?.slot_type !== 'logical' &&
    !lagSeverity(intervalSeconds(sender.flush_lag), thresholds);
  // From here, a standby that is delayed on purpose looks like one that is stuck.
  return onlyReplayLags
    ? {
        code: 'replica-behind',
        severity: 'unknown',
        message: `${message} in replay. Only the replica knows whether that is an intended delay.`,
        cures,
      }
    : { code: 'replica-behind', severity, message: `${message}.`, cures };
}
