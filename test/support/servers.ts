import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  existsSync,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Database } from '../../src/db/database';
import { parseUrl, type Protocol } from '../../src/db/target';
import { copyAsStandby, copyEmptyData } from './data-folders';
import { chosenRelease, installRelease, type Release } from './releases';
import { isRoot, requireProgram } from './system-packages';

export const PASSWORD = 'c0rrect-h0rse';

export interface TestServer {
  /** For an account that may do anything. */
  url: string;
  folder: string;
  stop(): Promise<void>;
  /** Kills it, and keeps its data for `restart`. */
  crash(): Promise<void>;
  restart(): Promise<void>;
}

export interface ServerOptions {
  /** Further settings, as name=value. */
  settings?: string[];
  /** Files for the server's folder, which settings can name as {folder}/name. */
  files?: Record<string, string>;
  /** PostgreSQL: start as a standby of the server at this URL. */
  standbyOf?: string;
  /** In the place of Debian's MariaDB or PostgreSQL. */
  release?: Release;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export function startServer(protocol: Protocol, options: ServerOptions = {}): Promise<TestServer> {
  const chosen = { release: chosenRelease(protocol), ...options };
  return protocol === 'mysql' ? startMysql(chosen) : startPostgres(chosen);
}

/** PostgreSQL will not run as root. */
function accountOf(name: string): { uid?: number; gid?: number } {
  const id = (flag: string) => Number(execFileSync('id', [flag, name]));
  return isRoot ? { uid: id('-u'), gid: id('-g') } : {};
}

function makeFolder(account: ReturnType<typeof accountOf>, files: Record<string, string>): string {
  const folder = mkdtempSync(join(tmpdir(), 'sqlassay-'));
  const paths = Object.entries(files).map(([name, text]) => {
    writeFileSync(join(folder, name), text, { mode: 0o600 });
    return join(folder, name);
  });
  if (isRoot) for (const path of [folder, ...paths]) chownSync(path, account.uid!, account.gid!);
  return folder;
}

async function startPostgres({
  settings = [],
  files,
  standbyOf,
  release,
}: ServerOptions): Promise<TestServer> {
  // Debian's package also makes the account that any release runs under.
  const debian = requireProgram('initdb', 'postgresql');
  const initdb = release ? join(installRelease(release), 'initdb') : debian;
  const account = accountOf('postgres');
  const folder = makeFolder(account, { password: PASSWORD, ...files });
  const data = join(folder, 'data');
  const port = await freePort();
  const basebackup = join(dirname(initdb), 'pg_basebackup');
  const exec = (program: string, ...args: string[]) =>
    execFileSync(program, args, { ...account, cwd: folder, stdio: 'pipe' });
  if (!standbyOf) {
    const login = ['-U', 'admin', '-A', 'scram-sha-256', `--pwfile=${folder}/password`];
    exec(initdb, '-D', data, ...login, '-E', 'UTF8', '--locale=C.UTF-8', '-N');
  } else if (existsSync(basebackup)) {
    exec(basebackup, '-D', data, '-d', standbyOf, '-R', '-N', '--checkpoint=fast');
  } else {
    exec('mkdir', '-m', '700', data);
    await copyAsStandby(standbyOf, data);
  }
  const all = [
    `port=${port}`,
    'listen_addresses=127.0.0.1',
    `unix_socket_directories=${folder}`,
    'fsync=off',
    'shared_buffers=512MB',
    ...settings,
  ];
  const args = ['-D', data, ...all.flatMap((each) => ['-c', each.replace('{folder}', folder)])];
  const url = `postgres://admin:${PASSWORD}@127.0.0.1:${port}/postgres`;
  return launch(join(dirname(initdb), 'postgres'), args, account, { url, folder }, 'SIGQUIT');
}

async function startMysql({ settings = [], files, release }: ServerOptions): Promise<TestServer> {
  const debian = requireProgram('mariadbd', 'mariadb-server');
  const server = release ? join(installRelease(release), 'mysqld') : debian;
  const account = accountOf('mysql');
  const setUp = `SET sql_log_bin = 0;
    CREATE USER IF NOT EXISTS admin@'127.0.0.1' IDENTIFIED BY '${PASSWORD}';
    GRANT ALL ON *.* TO admin@'127.0.0.1' WITH GRANT OPTION;\n`;
  const folder = makeFolder(account, { 'set-up.sql': setUp, ...files });
  const port = await freePort();
  // A server that starts deletes the temporary tables in its tmpdir, whoever made them.
  const common = ['--no-defaults', `--datadir=${folder}/data`, `--tmpdir=${folder}`];
  // As fsync=off does for PostgreSQL. It makes DDL five times as fast.
  if (!release) common.push('--debug-no-sync');
  // This build looks for the texts of its errors in the wrong folder.
  if (release === 'mysql-5.7')
    common.push(`--lc-messages-dir=${join(server, '../../share/mysql')}`);
  const [installer, option] = release
    ? [server, '--initialize-insecure']
    : [requireProgram('mariadb-install-db', 'mariadb-server'), '--skip-test-db'];
  copyEmptyData(server, join(folder, 'data'), () =>
    execFileSync(installer, [...common, option], { ...account, cwd: folder, stdio: 'pipe' }),
  );
  const keepsLog = settings.some((each) => each.startsWith('log-bin'));
  const all = [
    `port=${port}`,
    'bind-address=127.0.0.1',
    'skip-name-resolve',
    `socket=${folder}/mysql.sock`,
    `init-file=${folder}/set-up.sql`,
    'character-set-server=utf8mb4',
    'innodb-buffer-pool-size=512M',
    'innodb-flush-log-at-trx-commit=0',
    // Unlike MariaDB, MySQL 8 would keep a binary log, and listen on a fixed port of every interface.
    ...(release ? [keepsLog ? 'sync-binlog=0' : 'skip-log-bin', 'loose-mysqlx=OFF'] : []),
    ...settings,
  ];
  const args = [...common, ...all.map((each) => `--${each.replace('{folder}', folder)}`)];
  const url = `mysql://admin:${PASSWORD}@127.0.0.1:${port}/`;
  return launch(server, args, account, { url, folder }, 'SIGKILL');
}

async function launch(
  program: string,
  args: string[],
  account: ReturnType<typeof accountOf>,
  { url, folder }: Pick<TestServer, 'url' | 'folder'>,
  stopSignal: NodeJS.Signals,
): Promise<TestServer> {
  const log = join(folder, 'server.log');
  const output = openSync(log, 'a');
  let child: ChildProcess;
  let exited: Promise<unknown>;
  const kill = () => child.kill(stopSignal);
  const crash = async () => {
    process.off('exit', kill);
    kill();
    await exited;
  };
  const stop = async () => {
    await crash();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  const start = async () => {
    child = spawn(program, args, { ...account, cwd: folder, stdio: ['ignore', output, output] });
    exited = once(child, 'exit');
    process.once('exit', kill);
    for (let attempt = 0; attempt < 900 && child.exitCode === null; attempt++) {
      const database = await Database.open(parseUrl(url)).catch(() => sleep(100));
      if (database) return database.close();
    }
    const said = readFileSync(log, 'utf8');
    await stop();
    throw new Error(`${program} did not start:\n${said}`);
  };
  await start();
  return { url, folder, stop, crash, restart: start };
}
