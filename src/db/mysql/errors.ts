import type { QueryError } from 'mysql2';
import { AssayError, messageOf, type ErrorCode } from '../../errors';
import type { Dialect } from '../../sql/dialect';
import { isName, nameOf } from '../../sql/names';
import { isTrivia } from '../../sql/token';
import { tokenize } from '../../sql/tokenize';
import { truncate } from '../../text/format';
import { connectionLost, loginRefused, unreachable } from '../network-errors';
import type { Address } from '../target';

const LOGIN_ERRORS = [1044, 1049, 1130, 1698];
const LOCKED = 'Ask an administrator to unlock the account.';

/** The refusals of a login that the usual advice would not mend. */
const LOGIN_ADVICE: Record<number, string> = {
  // The server says "access denied" whether it is the password or the certificate that is wrong.
  1045: 'Check the user, the password and the database name, and whether the account needs TLS or a client certificate.',
  // MySQL 8.4 has mysql_native_password off by default.
  1524: 'Ask an administrator to give the account another authentication plugin.',
  1862: 'Set a new password with the mysql client.',
  3118: LOCKED,
  3159: 'Use the TLS mode "require", or a stricter one.',
  3955: LOCKED,
  4151: LOCKED,
};

export function connectError(error: unknown, address: Address): AssayError {
  if (error instanceof AssayError) return error;
  const { errno = 0 } = error as QueryError;
  if (errno in LOGIN_ADVICE || LOGIN_ERRORS.includes(errno))
    return loginRefused(address, messageOf(error), LOGIN_ADVICE[errno]);
  return errno >= 1000
    ? new AssayError('connection', `The server did not take the connection: ${messageOf(error)}.`)
    : unreachable(error, address);
}

const ASK_FOR_PRIVILEGE = 'Ask for the privilege, or connect as another user.';

const BY_NUMBER: Record<number, [ErrorCode, string?]> = {
  1044: ['permission', ASK_FOR_PRIVILEGE],
  1046: ['missing-object', 'Name a database in the connection.'],
  1049: ['missing-object'],
  1054: ['missing-object'],
  1142: ['permission', ASK_FOR_PRIVILEGE],
  1143: ['permission', ASK_FOR_PRIVILEGE],
  1146: ['missing-object', 'Check its name, and that this is the right database.'],
  1205: ['server', 'Another transaction holds a lock. Try again when it has ended.'],
  1227: ['permission', ASK_FOR_PRIVILEGE],
  1305: ['missing-object'],
  1345: ['permission', 'EXPLAIN on a view needs the SHOW VIEW privilege.'],
  1370: ['permission', ASK_FOR_PRIVILEGE],
  1792: ['read-only'],
  1969: ['timeout'],
  3024: ['timeout'],
};

/** The server is shutting down, someone killed the connection, or it was idle for too long. */
const CONNECTION_ENDED = [1053, 1927, 3169, 4031];

export function statementError(
  error: QueryError,
  sql: string,
  address: Address,
  dialect: Dialect,
): AssayError {
  const { errno = 0, message } = error;
  // A storage engine's own errors have low numbers too, but only the server gives an SQLSTATE.
  if ((errno < 1000 && !error.sqlState) || error.fatal || CONNECTION_ENDED.includes(errno))
    return connectionLost(address);
  if (errno === 1064) return syntaxError(message, sql);
  const [code, advice] = BY_NUMBER[errno] ?? ['server'];
  const sentence = message.replace(/\.?$/, '.');
  const position = code === 'missing-object' ? findName(message, sql, dialect) : undefined;
  return new AssayError(code, advice ? `${sentence} ${advice}` : sentence, position, error);
}

/** The server gives no position, only a line and the text from the fault on, which it may cut. */
function syntaxError(message: string, sql: string): AssayError {
  const [, near, line] = /near '(.*)' at line (\d+)$/s.exec(message) ?? [];
  if (near === undefined) return new AssayError('syntax', `Syntax error: ${message}`);
  if (near === '')
    return new AssayError('syntax', 'Syntax error at the end of the query.', sql.length);
  const lineStart = sql.split('\n', Number(line) - 1).join('\n').length;
  // Characters outside its own character set come back as question marks.
  const [start = ''] = near.replace(/\.\.\.$/, '').split('?', 1);
  const position = sql.endsWith(near) ? sql.length - near.length : sql.indexOf(start, lineStart);
  return new AssayError(
    'syntax',
    `Syntax error near "${truncate(near, 40)}".`,
    position < 0 ? lineStart : position,
  );
}

/** Finds the table, column or function that a message such as "Table 'db.posts' ..." names. */
function findName(message: string, sql: string, dialect: Dialect): number | undefined {
  const name = /'(?:[^']*\.)?([^'.]+)'|FUNCTION \S*?\.(\S+)/.exec(message)?.slice(1).join('');
  const tokens = tokenize(sql, dialect).filter((token) => !isTrivia(token));
  const named = tokens.filter((token) => isName(token) && nameOf(token, dialect) === name);
  const asTable = named.find((token) =>
    ['FROM', 'JOIN'].includes(tokens[tokens.indexOf(token) - 1]?.mark ?? ''),
  );
  return ((message.startsWith('Table') ? asTable : undefined) ?? named[0])?.start;
}
