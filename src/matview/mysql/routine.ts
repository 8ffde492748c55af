import type { Dialect } from '../../sql/dialect';
import { indentSql } from '../../sql/indent';
import type { Build } from '../engine';
import type { Names } from '../names';

export const NOW_IN_UTC =
  "CONCAT(LEFT(DATE_FORMAT(UTC_TIMESTAMP(3), '%Y-%m-%dT%H:%i:%s.%f'), 23), 'Z')";

/** At REPEATABLE READ, INSERT ... SELECT would lock every row that it reads. */
export const WITHOUT_LOCKS = 'TRANSACTION ISOLATION LEVEL READ COMMITTED';

const WAIT_SECONDS = 86_400;

/** What differs between the routine of a full view and that of an incremental one. */
export interface RoutineBody {
  readonly variables: readonly string[];
  readonly statements: readonly string[];
  /** Runs after a failure too. */
  readonly cleanUp: readonly string[];
}

/** Lock names are shared by all databases, and have at most 64 characters. */
function lockName(names: Names): string {
  return `CONCAT('${names.stem}_', CRC32(DATABASE()))`;
}

/** Waits for a refresh that is under way, and keeps the next one out. */
export function takeLock(names: Names): string {
  return `DO GET_LOCK(${lockName(names)}, ${WAIT_SECONDS})`;
}

export function releaseLock(names: Names): string {
  return `DO RELEASE_LOCK(${lockName(names)})`;
}

/** The procedure that refreshes one view. Its OUT parameter says why it did so in full, or is NULL. */
export function createRoutine(
  { names, definition }: Build,
  body: RoutineBody,
  dialect: Dialect,
): string {
  const block = (lines: readonly string[]): string => indentSql(lines.join('\n'), dialect);
  const cleanUp = [
    ...body.cleanUp,
    'SET SESSION time_zone = sqlassay_zone, SESSION lock_wait_timeout = sqlassay_wait;',
    'SET SESSION sql_safe_updates = sqlassay_safe;',
    `${releaseLock(names)};`,
  ];
  return `CREATE PROCEDURE ${names.routine}(IN sqlassay_full BOOLEAN, OUT sqlassay_reason TEXT CHARACTER SET utf8mb4)
MODIFIES SQL DATA SQL SECURITY DEFINER
BEGIN
${block([
  'DECLARE sqlassay_started DATETIME(6) DEFAULT UTC_TIMESTAMP(6);',
  'DECLARE sqlassay_zone TEXT DEFAULT @@SESSION.time_zone;',
  'DECLARE sqlassay_wait BIGINT DEFAULT @@SESSION.lock_wait_timeout;',
  'DECLARE sqlassay_safe BOOLEAN DEFAULT @@SESSION.sql_safe_updates;',
  ...body.variables,
  `DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN\n${block(['ROLLBACK;', ...cleanUp, 'RESIGNAL;'])}\nEND;`,
  `IF NOT (GET_LOCK(${lockName(names)}, ${WAIT_SECONDS}) <=> 1) THEN`,
  `  ${signal('Another refresh of this view is still running.', dialect)}`,
  'END IF;',
  `SET SESSION time_zone = ${dialect.quoteText(definition.settings.timeZone)}, SESSION lock_wait_timeout = 10;`,
  'SET SESSION sql_safe_updates = 0;',
  ...body.statements,
  ...cleanUp,
])}
END`;
}

export function recordRefresh(names: Names, mode: string): string {
  return `UPDATE ${names.state} SET refreshed_at = ${NOW_IN_UTC},
  refresh_ms = TIMESTAMPDIFF(MICROSECOND, sqlassay_started, UTC_TIMESTAMP(6)) / 1000,
  refresh_mode = ${mode}, refresh_reason = sqlassay_reason;`;
}

/** MySQL takes at most 128 characters. */
export function signal(message: string, dialect: Dialect): string {
  return `SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = ${dialect.quoteText([...message].slice(0, 128).join(''))};`;
}
