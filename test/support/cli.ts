import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

interface Options {
  input?: string | Buffer;
  env?: Record<string, string>;
  onStart?: (child: ChildProcess) => void;
}

/** Runs the built command line as a script would. */
export async function sqlassay(
  args: string[],
  { input = '', env, onStart }: Options = {},
): Promise<Outcome> {
  const child = spawn(process.execPath, ['dist/cli.js', ...args], {
    env: { ...process.env, DATABASE_URL: undefined, ...env },
  });
  const outcome: Outcome = { code: null, stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (outcome.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (outcome.stderr += text));
  child.stdin.on('error', () => undefined).end(input);
  onStart?.(child);
  [outcome.code] = await once(child, 'close');
  return outcome;
}
