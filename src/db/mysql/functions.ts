import { words } from '../../sql/keywords';
import type { FunctionTraits } from '../catalog';

// Built-in functions are in no catalog, so these lists come from the manuals of both servers.
const VOLATILE = words(`RAND RANDOM_BYTES UUID UUID_SHORT UUID_V4 UUID_V7 SYS_GUID SYSDATE SLEEP
  BENCHMARK NEXTVAL SETVAL LASTVAL LAST_INSERT_ID FOUND_ROWS ROW_COUNT ROWNUM ENCRYPT LOAD_FILE
  IS_FREE_LOCK IS_USED_LOCK MASTER_POS_WAIT SOURCE_POS_WAIT MASTER_GTID_WAIT WAIT_FOR_EXECUTED_GTID_SET
  WAIT_UNTIL_SQL_THREAD_AFTER_GTIDS`);

const READS_CLOCK = words(`NOW CURDATE CURTIME CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP LOCALTIME
  LOCALTIMESTAMP UTC_DATE UTC_TIME UTC_TIMESTAMP UNIX_TIMESTAMP`);

const AGGREGATES =
  words(`AVG BIT_AND BIT_OR BIT_XOR COUNT GROUP_CONCAT JSON_ARRAYAGG JSON_OBJECTAGG MAX
  MIN STD STDDEV STDDEV_POP STDDEV_SAMP ST_COLLECT SUM VARIANCE VAR_POP VAR_SAMP`);

export function builtInTraits(name: string): FunctionTraits {
  const upper = name.toUpperCase();
  return {
    volatile: VOLATILE.has(upper),
    readsClock: READS_CLOCK.has(upper),
    mayReadTables: false,
    aggregate: AGGREGATES.has(upper),
    returnsSet: false,
  };
}
