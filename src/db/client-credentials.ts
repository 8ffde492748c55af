import { readFileSync, statSync } from 'node:fs';
import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import { decoderFor, detectEncoding } from '../text/decode';
import type { Target } from './target';

/** Fills in a missing user and password from where psql and mysql look, so that no command line holds one. */
export function withClientCredentials(
  target: Target,
  env: NodeJS.ProcessEnv = process.env,
): Target {
  if (target.protocol === 'mysql') {
    const options = readMyCnf(env.SQLASSAY_MY_CNF ?? join(homedir(), '.my.cnf'));
    const user = target.user || (options.get('user') ?? '');
    // The file's password belongs to the file's user.
    const stored = (options.get('user') ?? user) === user ? options.get('password') : undefined;
    return { ...target, user, password: target.password ?? env.MYSQL_PWD ?? stored };
  }
  const user = target.user || (env.PGUSER ?? userInfo().username);
  const file =
    env.PGPASSFILE ??
    (process.platform === 'win32'
      ? join(env.APPDATA ?? '', 'postgresql', 'pgpass.conf')
      : join(homedir(), '.pgpass'));
  return {
    ...target,
    user,
    password: target.password ?? env.PGPASSWORD ?? findInPgpass(file, { ...target, user }),
  };
}

function linesOf(path: string): string[] {
  try {
    const bytes = readFileSync(path);
    // A comment in a legacy code page must not hide the password.
    return decoderFor(detectEncoding(bytes), false)
      .decode(bytes)
      .split(/\r\n|\r|\n/);
  } catch {
    return [];
  }
}

function findInPgpass(path: string, { host, port, database, user }: Target): string | undefined {
  const lines = linesOf(path);
  // As in psql, a file that others can read is not used.
  if (lines.length > 0 && process.platform !== 'win32' && statSync(path).mode & 0o077) {
    process.stderr.write(`${path} is not used, because others can read it. Run chmod 600 on it.\n`);
    return undefined;
  }
  const wanted = [host, String(port), database || user, user];
  for (const line of lines.filter((each) => !each.startsWith('#'))) {
    const fields = [...line.matchAll(/((?:[^\\:]|\\.)*)(?::|$)/gy)].map(([, field = '']) => field);
    const unescaped = fields.map((field) => field.replace(/\\(.)/g, '$1'));
    if (
      fields.length > 5 &&
      wanted.every((value, index) => fields[index] === '*' || unescaped[index] === value)
    )
      return unescaped[4];
  }
  return undefined;
}

const CLIENT_GROUPS = ['client', 'client-server', 'client-mariadb', 'mysql', 'sqlassay'];
const ESCAPES: Record<string, string> = {
  b: '\b',
  t: '\t',
  n: '\n',
  r: '\r',
  s: ' ',
  '\\': '\\',
  '"': '"',
  "'": "'",
};

function readMyCnf(path: string): Map<string, string> {
  const options = new Map<string, string>();
  let group = '';
  for (const line of linesOf(path)) {
    group = /^\s*\[(.*?)\]/.exec(line)?.[1]?.trim().toLowerCase() ?? group;
    const [, name, , quoted, bare] =
      /^\s*(\w+)\s*=\s*(?:(["'])((?:\\.|.)*?)\2\s*(?:#.*)?$|([^#]*))/.exec(line) ?? [];
    const value = (quoted ?? bare?.trim())?.replace(
      /\\(.)/g,
      (whole, letter: string) => ESCAPES[letter] ?? whole,
    );
    if (name && value !== undefined && CLIENT_GROUPS.includes(group))
      options.set(name.toLowerCase(), value);
  }
  return options;
}
