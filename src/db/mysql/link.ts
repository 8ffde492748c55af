import type { Duplex } from 'node:stream';
import type mysql from 'mysql2';
import { hasCode } from '../../errors';
import { mysqlDialect, type Dialect } from '../../sql/dialect';
import type { Catalog } from '../catalog';
import type { Conversation } from '../conversation';
import { inquire, type Whereabouts } from '../inquire';
import {
  versionAtLeast,
  type Fate,
  type Link,
  type ResultSet,
  type Run,
  type Server,
} from '../link';
import { connectionLost } from '../network-errors';
import { ABANDONED_SECONDS, GRACE_MS, within } from '../stopping';
import type { Target } from '../target';
import { awaitFirstAnswer } from '../vigil';
import { openAside, SERVER_MARK } from './aside';
import { MysqlCatalog } from './catalog';
import { connect, socketOf } from './connect';
import { MysqlConversation, SPEAKS_UTF8 } from './conversation';
import { assertRanToEnd } from './cut-short';
import { connectError, statementError } from './errors';
import { safeUpdates, WITHOUT_SAFE_UPDATES } from './safe-updates';
import { columnOf, rowOf } from './values';

export async function openLink(target: Target): Promise<Link> {
  const connection = await connect(target).catch((error: unknown) => {
    throw connectError(error, target);
  });
  const link = new MysqlLink(connection, target);
  await awaitFirstAnswer(target, link.identify(), () => link.destroy());
  return link;
}

class MysqlLink implements Link {
  server: Server = { engine: 'mysql', version: '' };
  dialect: Dialect = mysqlDialect();
  private threadId = '0';
  /** Absent behind a proxy that lends its connections out. */
  private whereabouts: Whereabouts | undefined;
  private limitMs: number | undefined;
  private usersSafeUpdates = WITHOUT_SAFE_UPDATES;
  private abandon: (() => void) | undefined;

  constructor(
    private readonly connection: mysql.Connection,
    readonly target: Target,
  ) {}

  get socket(): Duplex {
    return socketOf(this.connection);
  }

  async identify(): Promise<void> {
    const { rows } = await this.send(`SELECT VERSION(), @@SESSION.sql_mode, CONNECTION_ID(),
      ${SERVER_MARK}, ${SPEAKS_UTF8}, @@sql_safe_updates, @@sql_select_limit LIMIT 1`);
    const [version, sqlMode, threadId, serverMark, speaksUtf8, isSafe, selectLimit] = rows[0] ?? [];
    this.server = {
      engine: /mariadb/i.test(version ?? '') ? 'mariadb' : 'mysql',
      version: /\d+(\.\d+)+/.exec(version ?? '')?.[0] ?? '',
    };
    this.useSqlMode(sqlMode ?? '');
    this.threadId = threadId ?? '0';
    // A proxy makes up the id that it gives at login.
    const id = Number(threadId);
    if (serverMark && id === this.connection.threadId) this.whereabouts = { id, serverMark };
    // A server may be set to ignore the character set that a client asks for.
    if (speaksUtf8 !== '1') await this.send('SET NAMES utf8mb4');
    if (isSafe && selectLimit) this.usersSafeUpdates = safeUpdates(isSafe, selectLimit);
    if (this.usersSafeUpdates !== WITHOUT_SAFE_UPDATES) await this.send(WITHOUT_SAFE_UPDATES);
    // A cached result says nothing about a query's speed. MySQL 8 has no such cache.
    await this.sendIfAllowed('SET SESSION query_cache_type = OFF');
  }

  readonly send = async (sql: string): Promise<ResultSet> => {
    const result = await this.query(sql);
    if (this.server.engine === 'mysql') await assertRanToEnd(this.query, sql, result, this.limitMs);
    return result;
  };

  private readonly query = (sql: string): Promise<ResultSet> =>
    new Promise((resolve, reject) => {
      const started = performance.now();
      this.abandon = () => reject(connectionLost(this.target));
      this.connection.query(sql, (error, result, fields: mysql.FieldPacket[] | undefined) => {
        const ms = performance.now() - started;
        if (error) return reject(statementError(error, sql, this.target, this.dialect));
        const columns = (fields ?? []).map(columnOf);
        const rows = Array.isArray(result) ? (result as unknown as (Buffer | null)[][]) : [];
        const rowCount = 'affectedRows' in result ? result.affectedRows : rows.length;
        resolve({ columns, rows: rows.map((row) => rowOf(row, columns)), rowCount, ms });
      });
    });

  async beginLooking(): Promise<void> {
    // DDL commits first, and so escapes a transaction's own READ ONLY. The session's holds.
    await this.send('SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY');
    // NOW() then stands still for the transaction, as it does in PostgreSQL.
    await this.sendIfAllowed('SET SESSION timestamp = DEFAULT');
    await this.sendIfAllowed('SET SESSION timestamp = UNIX_TIMESTAMP(NOW(6))');
    await this.send('START TRANSACTION WITH CONSISTENT SNAPSHOT');
  }

  async limitTime(ms: number): Promise<void> {
    if (ms === this.limitMs) return;
    const limit = this.server.engine === 'mariadb' ? ms / 1000 : ms;
    await this.send(`SET SESSION ${this.limitVariable} = ${limit}`);
    this.limitMs = ms;
  }

  recover(): Promise<void> {
    // A failed statement leaves the transaction open.
    return Promise.resolve();
  }

  async prepareToWrite(limitMs: number): Promise<void> {
    await this.send('SET SESSION TRANSACTION READ WRITE');
    await this.sendIfAllowed('SET SESSION timestamp = DEFAULT');
    // DDL that waits for a metadata lock makes every later query wait behind it, by default a year.
    // Where autocommit is off by default, a lone write would be lost with the connection.
    await this.send('SET SESSION lock_wait_timeout = 10, autocommit = 1');
    await this.limitTime(limitMs);
  }

  async beginWriting(limitMs: number): Promise<void> {
    await this.prepareToWrite(limitMs);
    await this.sendIfAllowed(`SET SESSION wait_timeout = ${ABANDONED_SECONDS}`);
    await this.send('START TRANSACTION');
  }

  endWriting(): Promise<void> {
    return this.sendIfAllowed('SET SESSION wait_timeout = DEFAULT');
  }

  async cancel(): Promise<void> {
    const aside = await openLink(this.target);
    const kill = aside.send(`KILL QUERY ${Number(this.threadId)}`).finally(() => aside.close());
    await within(GRACE_MS, kill, () => aside.destroy());
  }

  inquire(): Promise<Fate> {
    return inquire(this.target, this.whereabouts, openAside);
  }

  async converse(neverWrites: boolean): Promise<Conversation> {
    // Unlike PostgreSQL's, these settings outlast the transaction that they were made for.
    if (this.limitMs !== undefined) {
      await this.send(`SET SESSION ${this.limitVariable} = DEFAULT`);
      await this.send('SET SESSION TRANSACTION READ WRITE');
      await this.sendIfAllowed('SET SESSION timestamp = DEFAULT, lock_wait_timeout = DEFAULT');
    }
    if (this.usersSafeUpdates !== WITHOUT_SAFE_UPDATES) await this.send(this.usersSafeUpdates);
    return MysqlConversation.start(this.connection, this.target, this, neverWrites);
  }

  useSqlMode(sqlMode: string): void {
    this.dialect = mysqlDialect(sqlMode);
  }

  onLost(listener: () => void): void {
    this.connection.on('error', listener);
    socketOf(this.connection).on('close', listener);
  }

  explainSql(sql: string, analyze: boolean): string {
    if (!analyze) return `EXPLAIN FORMAT=JSON ${sql}`;
    if (this.server.engine === 'mariadb') return `ANALYZE FORMAT=JSON ${sql}`;
    // Older servers cannot time a plan, and the estimate is all that they have.
    if (!versionAtLeast(this.server, '8.0.18')) return this.explainSql(sql, false);
    return `EXPLAIN ANALYZE ${versionAtLeast(this.server, '8.0.21') ? 'FORMAT=TREE ' : ''}${sql}`;
  }

  catalog(run: Run): Catalog {
    return new MysqlCatalog(run, this.dialect);
  }

  close(): Promise<void> {
    return new Promise((resolve) => {
      this.abandon = resolve;
      this.connection.end(() => resolve());
    });
  }

  destroy(): void {
    // The driver's destroy() forgets the waiting statement, and only half closes the socket.
    this.connection.destroy();
    socketOf(this.connection).destroy();
    this.abandon?.();
  }

  private get limitVariable(): string {
    return this.server.engine === 'mariadb' ? 'max_statement_time' : 'max_execution_time';
  }

  private async sendIfAllowed(sql: string): Promise<void> {
    await this.send(sql).catch((error: unknown) => {
      if (hasCode(error, 'connection')) throw error;
    });
  }
}
