import { MYSQL } from '../../sql/dialect';
import type { MysqlFacts } from '../model';

type Thread = 'IO_THREAD' | 'SQL_THREAD';

/** The statements that act on one channel, in the words that this server takes. */
export interface Statements {
  readonly start: (thread?: Thread) => string;
  readonly stop: (thread?: Thread) => string;
  /** `options` are written with MASTER_. */
  change(options: string): string;
  /** With GTIDs on, MySQL skips a transaction by committing an empty one under its `gtid`. */
  skipOne(gtid: string | undefined): string;
  /** slave_ or replica_ */
  readonly prefix: string;
}

export function statementsOn({ vocabulary }: MysqlFacts, channel: string): Statements {
  const word = vocabulary === 'replica' ? 'REPLICA' : 'SLAVE';
  const prefix = `${word.toLowerCase()}_`;
  const name = MYSQL.quoteText(channel);
  // With no channel named, MySQL acts on all of them. MariaDB acts on the default one.
  const [before, after] =
    vocabulary === 'mariadb' ? [channel && ` ${name}`, ''] : ['', ` FOR CHANNEL ${name}`];
  const control = (verb: string, thread?: string): string =>
    `${verb} ${word}${before}${thread ? ` ${thread}` : ''}${after};`;
  return {
    prefix,
    start: (thread) => control('START', thread),
    stop: (thread) => control('STOP', thread),
    change(options) {
      const change =
        vocabulary === 'replica'
          ? `CHANGE REPLICATION SOURCE TO ${options.replaceAll('MASTER_', 'SOURCE_')}`
          : `CHANGE MASTER${before} TO ${options}`;
      return [control('STOP'), `${change}${after};`, control('START')].join('\n');
    },
    skipOne(gtid) {
      const counter = `SET GLOBAL sql_${prefix}skip_counter = 1;`;
      const skip =
        gtid && vocabulary !== 'mariadb'
          ? [`SET GTID_NEXT = '${gtid}';`, 'BEGIN; COMMIT;', "SET GTID_NEXT = 'AUTOMATIC';"]
          : vocabulary === 'mariadb' && channel
            ? [`SET SESSION default_master_connection = ${name};`, counter]
            : [counter];
      return [control('STOP'), ...skip, control('START')].join('\n');
    },
  };
}
