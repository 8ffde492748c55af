import { AssayError, Refusal } from '../errors';
import { callsIn } from './expression';
import { QUERIES, words } from './keywords';
import { isExecutableComment } from './statements';
import { findNode, isGroup, syntaxError, type Node, type Nodes, type Statement } from './tree';

const WRITES = words('INSERT UPDATE DELETE MERGE REPLACE');
const OTHER_STATEMENTS = words(`
  ${[...WRITES].join(' ')} ABORT ALTER ANALYZE BEGIN CALL CHANGE CHECK CHECKPOINT CLOSE CLUSTER COMMENT
  COMMIT COPY CREATE DEALLOCATE DECLARE DELIMITER DESC DESCRIBE DISCARD DO DROP END EXECUTE EXPLAIN FETCH
  FLUSH GRANT HANDLER IMPORT INSTALL KILL LISTEN LOAD LOCK NOTIFY OPTIMIZE PREPARE PURGE REASSIGN REFRESH
  REINDEX RELEASE RENAME REPAIR RESET REVOKE ROLLBACK SAVEPOINT SET SHOW SHUTDOWN START STOP TRUNCATE
  UNINSTALL UNLOCK USE VACUUM XA`);

/** Functions whose effect neither a read-only transaction stops nor a rollback undoes. */
const LASTING_EFFECTS = new RegExp(
  `^(${[
    'dblink(_\\w+)?',
    'set_config',
    '(query|cursor)_to_xml\\w*',
    'lo_(import|export|unlink|creat|create|put|from_bytea|truncate\\w*)',
    'pg_(terminate|cancel)_backend',
    'pg_(try_)?advisory_(un)?lock\\w*',
    'pg_(create|drop|copy)_\\w+',
    'pg_(stat_reset|replication_origin_|replication_slot_|wal_replay_|file_)\\w*',
    'pg_logical_(emit_message|slot_get_\\w+)',
    'pg_(reload_conf|rotate_logfile|switch_wal|promote|stat_statements_reset)',
    'pg_(backup_start|backup_stop|start_backup|stop_backup)',
    '(get|release)_lock|release_all_locks|sys_(exec|eval)',
    'group_replication_(set|switch|enable|disable|reset)_\\w+',
    'asynchronous_connection_failover_\\w+',
    'audit_(api_message_emit_udf|log_(filter_\\w+|rotate|encryption_password_set))',
    'keyring_(key_(generate|remove|store)|aws_rotate_\\w+|hashicorp_update_config)',
    'firewall_group_(en|de)list|set_firewall_(group_)?mode|mysql_firewall_flush_status',
    'read_firewall_(users|whitelist|groups|group_allowlist)|(load|flush)_rewrite_rules',
    'gen_dictionary_(load|drop)|masking_dictionar(y|ies)_\\w+',
    'service_(get_\\w+|release)_locks|version_tokens_(set|edit|delete|lock_\\w+|unlock)',
  ].join('|')})$`,
  'i',
);

/**
 * The first of the guards behind "looking never writes": the text must be one query that changes
 * nothing. The read-only transaction and its rollback stop what the text cannot show.
 */
export function assertOnlyReads(statement: Statement): void {
  const { nodes, dialect, tokens } = statement;
  // MySQL runs what is inside /*! ... */, and which parts depends on the server's version.
  if (tokens.some((token) => isExecutableComment(token, dialect))) {
    throw new Refusal(
      'executable-comment',
      'The statement has a /*! comment, which the server would run as SQL.',
      'Remove the comment, or write its contents out.',
    );
  }
  const [first] = nodes;
  if (!first) throw new AssayError('input', 'There is no SQL here. Give one SELECT.');
  if (findNode(nodes, ({ mark }) => mark === ';')) {
    throw new Refusal(
      'several-statements',
      'This is more than one statement, so none of it was run.',
      'Give one SELECT at a time.',
    );
  }
  if (OTHER_STATEMENTS.has(first.mark)) {
    throw new Refusal(
      'not-a-select',
      `This is a ${first.mark} statement, so it was not run.`.replace(/a(?= [AEIOU])/, 'an'),
      'Give a SELECT.',
    );
  }
  if (!QUERIES.has(first.mark)) {
    const word = statement.text.slice(first.start, Math.min(first.end, first.start + 40));
    throw syntaxError(`a query starts with SELECT or WITH, not with "${word}"`, first);
  }
  const write = findNode(nodes, isWrite);
  if (write) throw writes(write.mark === 'INTO' ? 'SELECT ... INTO' : write.mark);
  if (findNode(nodes, isLock)) {
    throw new Refusal(
      'locking',
      'The query locks the rows that it reads, which would block writers, so it was not run.',
      'Remove the locking clause.',
    );
  }
  const call = callsIn(nodes, dialect).find(({ name }) => LASTING_EFFECTS.test(name));
  if (call) throw writes(`${call.name}()`);
}

/** INSERT, REPLACE and MERGE show by their INTO: without it the first two are also functions. */
function isWrite(node: Node, index: number, siblings: Nodes): boolean {
  const isFollowedBy = (word: string): boolean =>
    siblings.slice(index).some(({ mark }) => mark === word);
  // A statement opens a CTE's body, or follows the last one.
  const startsStatement =
    index === 0 || (isGroup(siblings[index - 1]) && siblings[0]?.mark === 'WITH');
  if (node.mark === 'UPDATE') return startsStatement && isFollowedBy('SET');
  if (node.mark === 'DELETE') return startsStatement && isFollowedBy('FROM');
  return node.mark === 'INTO' || (WRITES.has(node.mark) && siblings[index + 1]?.mark === 'INTO');
}

function isLock(node: Node, index: number, siblings: Nodes): boolean {
  const next = siblings[index + 1]?.mark ?? '';
  if (node.mark === 'LOCK') return next === 'IN' && siblings[index + 2]?.mark === 'SHARE';
  return node.mark === 'FOR' && ['UPDATE', 'SHARE', 'NO', 'KEY'].includes(next);
}

function writes(what: string): Refusal {
  return new Refusal(
    'writes',
    `The statement can change something (${what}), so it was not run.`,
    'Give a SELECT that only reads.',
  );
}
