import { resolve } from 'node:path';
import { ENTRY_ID } from '../../changelog/capture';
import { logsStatements } from '../../changelog/mysql/binlog';
import { missingForTriggers } from '../../changelog/mysql/privileges';
import { foreignTriggerMark, planMysqlLogs } from '../../changelog/mysql/triggers';
import type { Column } from '../../db/catalog';
import { firstValue } from '../../db/link';
import { readGrants } from '../../db/mysql/grants';
import { WITHOUT_SAFE_UPDATES } from '../../db/mysql/safe-updates';
import type { Target } from '../../db/target';
import { SYSTEM_AUTHORITIES } from '../../db/url';
import { expandHome } from '../../db/user-files';
import { Refusal } from '../../errors';
import { quotePath } from '../../sql/names';
import { formatList } from '../../text/format';
import { LOOPBACK } from '../model';
import type { SourceEngine } from './engine';

const CLIENT_SSL = 2048;
const MAX_SIGNED = '9223372036854775807';

const FOR_THE_MARK = ['CREATE', 'DROP', 'SELECT', 'INSERT', 'UPDATE'];
const FOR_THE_LOG = ['ALTER', 'DELETE'];

const wantsTls = ({ tls }: Target): boolean => tls === 'require' || tls.startsWith('verify');
const isWidest = ({ type }: Column): boolean => /^bigint.*unsigned/.test(type.name);
const named = (column: string, prefix: string): string =>
  `LEFT(${column}, ${prefix.length}) = '${prefix}'`;

/** In a strict mode, MariaDB wants a value for each column of a CREATE … SELECT that has no rows. */
const leniently = (statements: readonly string[]): string[] => [
  "SET @sqlassay_mode = @@SESSION.sql_mode, SESSION sql_mode = ''",
  ...statements,
  'SET SESSION sql_mode = @sqlassay_mode',
];

export const MYSQL_SOURCE: SourceEngine = {
  markType: 'BIGINT UNSIGNED',
  tableOptions: ' ENGINE = InnoDB',
  blindSpots: ['TRUNCATE and partition changes fire no trigger. Run a full build after them.'],

  home: () => undefined,

  // An administrator could write all the same, and so set a replica apart from its source.
  isReadOnly: async (snapshot) =>
    !/^(0|OFF)$/.test(firstValue(await snapshot.describe('SELECT @@read_only')) ?? ''),

  async missingPrivileges(snapshot, { address: { database }, triggers }) {
    if (await logsStatements(snapshot)) {
      throw new Refusal(
        'not-capturable',
        "With binlog_format = STATEMENT, indexer could not keep its mark without blocking the application's writes.",
        'Set it to ROW or MIXED.',
      );
    }
    const has = await readGrants((sql) => snapshot.describe(sql));
    const missing = [...FOR_THE_MARK, ...(triggers ? FOR_THE_LOG : [])].filter(
      (privilege) => !has(privilege, database),
    );
    return missing.length > 0 ? [`${missing.join(', ')} on the database ${database}`] : [];
  },

  connection(target) {
    const { host, socket, caFile } = target;
    const file = (path?: string): string | undefined =>
      path && target.tls !== 'disable' ? resolve(expandHome(path)) : undefined;
    return [
      ['type', 'mysql'],
      // To the C client, localhost means a socket.
      ['sql_host', socket ? 'localhost' : host === 'localhost' ? LOOPBACK : host],
      ['sql_port', target.port],
      ['sql_sock', socket || undefined],
      ['sql_user', target.user],
      ['sql_pass', target.password ?? ''],
      ['sql_db', target.database],
      ['mysql_connect_flags', wantsTls(target) ? CLIENT_SSL : undefined],
      ['mysql_ssl_ca', caFile === SYSTEM_AUTHORITIES ? undefined : file(caFile)],
      ['mysql_ssl_cert', file(target.certFile)],
      ['mysql_ssl_key', file(target.keyFile ?? target.certFile)],
    ];
  },

  connectionWarnings: (target) =>
    wantsTls(target)
      ? [
          "indexer asks for TLS, but cannot insist on it or check the server's name. Give the account REQUIRE SSL.",
        ]
      : [],

  session({ backslashEscapes, identifierQuotes }) {
    const modes = ['STRICT_ALL_TABLES'];
    if (!backslashEscapes) modes.push('NO_BACKSLASH_ESCAPES');
    if (identifierQuotes.includes('"')) modes.push('ANSI_QUOTES');
    return [
      'SET NAMES utf8mb4',
      WITHOUT_SAFE_UPDATES,
      `SET autocommit = 1, sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), '${modes.join(',')}')`,
      // At a stricter level, copying the log would lock it against the application.
      'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED',
    ];
  },

  integer: (value, column) => (isWidest(column) ? `LEAST(${value}, ${MAX_SIGNED})` : value),

  seconds: (value, { type }) =>
    type.comparesAs === 'timestamp'
      ? `FLOOR(UNIX_TIMESTAMP(${value}))`
      : `TIMESTAMPDIFF(SECOND, '1970-01-01 00:00:00', ${value})`,

  among: (key, query) => `${key} IN (${query})`,

  async planLog(snapshot, { address: { database }, table, prefix }, capture, key) {
    const source = { name: table.name, ...(table.schema !== database && { schema: table.schema }) };
    const plan = await planMysqlLogs(snapshot, { schema: database, prefix }, [
      { ...source, ...capture },
    ]);
    const has = await readGrants((sql) => snapshot.describe(sql));
    const missing = await missingForTriggers(snapshot, has, database, plan.wirings);
    // Wide, so that the table's key may be widened. MySQL needs the default for entries with no key.
    const widen =
      `ALTER TABLE ${capture.log} MODIFY ${snapshot.dialect.quoteIdentifier(key.name)} ` +
      `BIGINT${isWidest(key) ? ' UNSIGNED' : ''} NOT NULL DEFAULT 0`;
    if (missing.length === 0)
      return { ...plan, createLogs: [...leniently(plan.createLogs), widen] };
    throw new Refusal(
      'missing-privilege',
      `The account lacks ${formatList(missing)}.`,
      'Ask for that, or do without triggers.',
    );
  },

  createPending: ({ log, pending }) => [`CREATE TABLE ${pending} LIKE ${log}`],

  claim: ({ log, pending }) => [
    `INSERT IGNORE INTO ${pending} SELECT * FROM ${log}`,
    `DELETE ${log} FROM ${pending} STRAIGHT_JOIN ${log} FORCE INDEX (PRIMARY) ON ${log}.${ENTRY_ID} = ${pending}.${ENTRY_ID}`,
  ],

  wired: ({ table, prefix }, dialect) =>
    `(SELECT COUNT(*) FROM information_schema.TRIGGERS WHERE EVENT_OBJECT_SCHEMA = ${dialect.quoteText(table.schema)} ` +
    `AND EVENT_OBJECT_TABLE = ${dialect.quoteText(table.name)} AND ACTION_TIMING = 'AFTER' AND ${named('TRIGGER_NAME', prefix)}) = 3`,

  async drop(snapshot, { prefix, address }) {
    // A copy of the database on the same server has triggers of the same names.
    const abroad = named('TRIGGER_NAME', `${prefix}_${foreignTriggerMark(address.database)}`);
    const drops = async (kind: string, sql: string): Promise<string[]> =>
      (await snapshot.describe(sql)).rows.map(
        (path) => `DROP ${kind} IF EXISTS ${quotePath(path.map(String), snapshot.dialect)}`,
      );
    return [
      ...(await drops(
        'TRIGGER',
        `SELECT TRIGGER_SCHEMA, TRIGGER_NAME FROM information_schema.TRIGGERS
        WHERE TRIGGER_SCHEMA = DATABASE() AND ${named('TRIGGER_NAME', prefix)} OR ${abroad} ORDER BY 2`,
      )),
      ...(await drops(
        'TABLE',
        `SELECT TABLE_NAME FROM information_schema.TABLES
        WHERE TABLE_SCHEMA = DATABASE() AND ${named('TABLE_NAME', prefix)} ORDER BY 1`,
      )),
    ];
  },
};
