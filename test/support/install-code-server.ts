import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { requireProgram } from './system-packages';

const VERSION = '4.100.3';

/** Installs code-server once into a cache folder, and returns its entry script. */
export function installCodeServer(): string {
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
  const folder = join(cache, 'sqlassay', `code-server-${VERSION}`);
  const root = join(folder, 'node_modules', 'code-server');
  const entry = join(root, 'out', 'node', 'entry.js');
  const finished = join(folder, 'installed');
  if (existsSync(finished)) return entry;

  console.error(`Installing code-server ${VERSION} into ${folder}`);
  requireProgram('g++', 'g++');
  requireProgram('make', 'make');
  requireProgram('python3', 'python3');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{"private":true}');

  // `npm test` exports the project's own folder as the prefix, which would capture these installs.
  const env = { ...process.env, npm_config_local_prefix: undefined };
  const run = (cwd: string, command: string, ...args: string[]) =>
    execFileSync(command, args, { cwd, env, stdio: ['ignore', 'ignore', 'pipe'] });

  // Its own install script builds every native module. The editor runs with three of them.
  const vscode = join(root, 'lib', 'vscode');
  run(folder, 'npm', 'install', '--ignore-scripts', `code-server@${VERSION}`);
  run(vscode, 'npm', 'install', '--omit=dev', '--ignore-scripts');
  run(join(vscode, 'extensions'), 'npm', 'install', '--omit=dev', '--ignore-scripts');
  symlinkSync('node_modules', join(vscode, 'node_modules.asar'));
  const argon2 = [root, folder]
    .map((base) => join(base, 'node_modules', 'argon2'))
    .find(existsSync);
  run(argon2 ?? root, 'npx', 'node-pre-gyp', 'install', '--build-from-source');
  run(vscode, 'npm', 'rebuild', '@vscode/spdlog', 'native-watchdog');
  writeFileSync(finished, '');
  return entry;
}
