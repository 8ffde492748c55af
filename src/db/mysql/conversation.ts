import type mysql from 'mysql2';
import { AssayError } from '../../errors';
import { words } from '../../sql/keywords';
import type { Conversation, Request, TransactionState } from '../conversation';
import { Inbox } from '../inbox';
import { firstValue, versionAtLeast, type Link, type TypedColumn } from '../link';
import { connectionLost } from '../network-errors';
import type { Address } from '../target';
import { socketOf } from './connect';
import { statementError } from './errors';
import { NO_SELECT_LIMIT } from './safe-updates';
import { columnOf, rowOf } from './values';

const STATUS = { inTransaction: 1, autocommit: 2, inReadOnlyTransaction: 0x2000 };
const NEVER_COMMITS = words('INSERT UPDATE DELETE REPLACE SELECT WITH DO (');
const COUNTS_ROWS = words('INSERT UPDATE DELETE REPLACE WITH LOAD');

export const SPEAKS_UTF8 = `@@character_set_client = 'utf8mb4'
  AND @@character_set_connection = 'utf8mb4' AND @@character_set_results = 'utf8mb4'`;

/** Any statement of ours would replace the messages that this one asks for. */
const ASKS_FOR_MESSAGES = /^SHOW\s+(COUNT\(\*\)\s+)?(WARNINGS|ERRORS)\b/i;

/** The two session variables that we borrow. */
interface Mode {
  readonly readOnly: boolean;
  readonly selectLimit: string;
}

export interface MysqlSession extends Pick<Link, 'send' | 'dialect' | 'server'> {
  useSqlMode(sqlMode: string): void;
  onLost(listener: () => void): void;
}

export class MysqlConversation implements Conversation {
  /** A LIMIT in the statement overrides sql_select_limit. */
  readonly stopsAtCap = false;
  /** As the user left it, and as it is. It is put back only when a statement needs that. */
  private users: Mode = { readOnly: false, selectLimit: NO_SELECT_LIMIT };
  private current = this.users;
  private savepoint = false;
  private warned = false;
  private fail: (() => void) | undefined;

  private constructor(
    private readonly connection: mysql.Connection,
    private readonly address: Address,
    private readonly link: MysqlSession,
    private readonly neverWrites: boolean,
  ) {
    link.onLost(() => this.fail?.());
  }

  static async start(
    connection: mysql.Connection,
    address: Address,
    link: MysqlSession,
    neverWrites: boolean,
  ): Promise<Conversation> {
    const conversation = new MysqlConversation(connection, address, link, neverWrites);
    // By default the server hangs up on a reader that pauses for a minute.
    await link.send('SET SESSION net_write_timeout = 86400');
    // In the driver's own collation, a variable or a cast could not be compared with most columns.
    await link.send('SET NAMES utf8mb4');
    await conversation.readSession(true);
    return conversation;
  }

  get transaction(): TransactionState {
    return this.has(STATUS.inTransaction) ? 'open' : 'none';
  }

  mayCommit({ effect, verb }: Request): boolean {
    return effect === 'write' ? !NEVER_COMMITS.has(verb) : ['BEGIN', 'START', 'SET'].includes(verb);
  }

  onLost(listener: () => void): void {
    this.link.onLost(listener);
  }

  ping(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.fail = () => reject(connectionLost(this.address));
      this.connection.ping((error) => (error ? this.fail?.() : resolve()));
    });
  }

  async enter({ sql, guarded, effect, calls, maxRows = Infinity }: Request): Promise<void> {
    this.savepoint = false;
    if (ASKS_FOR_MESSAGES.test(sql)) return;
    // With autocommit off, a read begins a transaction in which the user may go on to write.
    const alone = this.transaction === 'none' && this.has(STATUS.autocommit);
    const capped = guarded && effect === 'read' && maxRows + 1 < Number(this.users.selectLimit);
    await this.use({
      readOnly: this.neverWrites || this.users.readOnly || (guarded && alone),
      selectLimit: capped ? String(maxRows + 1) : this.users.selectLimit,
    });
    if (!guarded || alone || this.neverWrites || this.has(STATUS.inReadOnlyTransaction)) return;
    // A transaction that has begun cannot be made read-only. A savepoint undoes what a view may hide.
    await this.refuseStoredFunctions(calls);
    await this.link.send('SAVEPOINT sqlassay_guard');
    this.savepoint = true;
  }

  send({ sql, verb, maxRows }: Request): Inbox {
    const inbox = new Inbox(socketOf(this.connection), maxRows);
    let columns: TypedColumn[] | undefined;
    this.warned = false;
    this.fail = () => inbox.close(connectionLost(this.address));
    let affectedRows: number | undefined;
    this.connection
      .query(sql)
      .on('fields', (fields: mysql.FieldPacket[] | undefined) => {
        // The status that ends a CALL is no result of its own.
        if (!fields) return;
        if (columns) inbox.endResult();
        inbox.add({ kind: 'columns', columns: (columns = fields.map(columnOf)) });
      })
      .on('result', (result: unknown) => {
        if (Array.isArray(result))
          return inbox.addRow(() => rowOf(result as Buffer[], columns ?? []));
        const header = result as mysql.ResultSetHeader;
        this.warned = header.warningStatus > 0;
        const count = Number(header.affectedRows);
        if (count > 0 || COUNTS_ROWS.has(verb)) affectedRows = count;
      })
      .on('error', (error) =>
        inbox.close(statementError(error, sql, this.address, this.link.dialect)),
      )
      .on('end', () => {
        if (!inbox.closed) inbox.endResult(affectedRows);
        inbox.close();
      });
    return inbox;
  }

  async leave({ effect, verb, guarded }: Request, succeeded: boolean): Promise<string[]> {
    const { send } = this.link;
    const warnings = succeeded && this.warned ? (await send('SHOW WARNINGS LIMIT 20')).rows : [];
    // An error carries no status, and a deadlock has rolled the transaction back.
    if (!succeeded) await send('DO 0');
    if (this.savepoint && this.transaction === 'open') await this.dropSavepoint();
    if (succeeded && (effect === 'setting' || (effect === 'write' && verb === 'SET')))
      await this.readSession(!guarded);
    return warnings.map(([level, , message]) => `${level}: ${message}`);
  }

  private async dropSavepoint(): Promise<void> {
    await this.link.send('ROLLBACK TO SAVEPOINT sqlassay_guard');
    await this.link.send('RELEASE SAVEPOINT sqlassay_guard');
  }

  private has(flag: number): boolean {
    return ((this.connection as unknown as { serverStatus: number }).serverStatus & flag) !== 0;
  }

  private async use(mode: Mode): Promise<void> {
    if (mode.readOnly !== this.current.readOnly) {
      await this.link.send(`SET SESSION TRANSACTION READ ${mode.readOnly ? 'ONLY' : 'WRITE'}`);
    }
    if (mode.selectLimit !== this.current.selectLimit) {
      await this.link.send(`SET SESSION sql_select_limit = ${mode.selectLimit}`);
    }
    this.current = mode;
  }

  /** `asUserLeftIt` is false while our own guard is up. */
  private async readSession(asUserLeftIt: boolean, again = false): Promise<void> {
    const { send, server } = this.link;
    const isRenamed = versionAtLeast(server, server.engine === 'mariadb' ? '11.1' : '5.7.20');
    const readOnly = isRenamed ? 'transaction_read_only' : 'tx_read_only';
    const { rows } =
      await send(`SELECT @@SESSION.sql_mode, @@SESSION.${readOnly}, @@SESSION.sql_select_limit,
      ${SPEAKS_UTF8} LIMIT 1`);
    const [sqlMode, isReadOnly, selectLimit, speaksUtf8] = rows[0] ?? [];
    if (speaksUtf8 !== '1' && !again) {
      // Dumps name the encoding of their file, but we have decoded it, and speak only UTF-8.
      await send('SET NAMES utf8mb4');
      return this.readSession(asUserLeftIt, true);
    }
    this.link.useSqlMode(sqlMode ?? '');
    this.current = { readOnly: isReadOnly === '1', selectLimit: selectLimit ?? NO_SELECT_LIMIT };
    if (asUserLeftIt) this.users = this.current;
  }

  private async refuseStoredFunctions(calls: readonly string[]): Promise<void> {
    if (calls.length === 0) return;
    const names = [...new Set(calls)].map((name) => this.link.dialect.quoteText(name));
    const stored = firstValue(
      await this.link.send(`SELECT ROUTINE_NAME FROM information_schema.ROUTINES
        WHERE ROUTINE_TYPE = 'FUNCTION' AND ROUTINE_NAME IN (${names.join(', ')}) LIMIT 1`),
    );
    if (stored === undefined) return;
    throw new AssayError(
      'read-only',
      `Inside a transaction, the server cannot keep the stored function ${stored}() from writing.`,
    );
  }
}
