import { once } from 'node:events';
import { createColors } from 'picocolors';
import { stringify } from 'lossless-json';
import { breakLines } from '../text/format';

// In a pipe isTTY is undefined, for which the library would choose by itself: colour wherever CI is set.
export const style = createColors(
  Boolean(process.stdout.isTTY) && !process.env.NO_COLOR && process.env.TERM !== 'dumb',
);

/** Text from a server or a file must not be able to steer the terminal. */
export function plain(text: string): string {
  // eslint-disable-next-line no-control-regex
  return text.replace(/\r\n/g, '\n').replace(/[\x00-\x08\x0b-\x1f\x7f-\x9f]/g, '\ufffd');
}

/** For SQL and data. A file or a pipe gets every character as it is. */
export function verbatim(text: string): string {
  return process.stdout.isTTY ? plain(text) : text;
}

/** A URL that was given in the wrong place would otherwise be quoted back. */
export function withoutPasswords(text: string): string {
  return text.replace(/(:\/\/[^\s:/]*:)\S+@/g, '$1***@').replace(/(password=)[^\s&']+/gi, '$1***');
}

export function printResult<T>(
  result: T,
  json: boolean | undefined,
  toLines: (result: T) => string[],
): void {
  process.stdout.write(`${json ? stringify(result, undefined, 2) : toLines(result).join('\n')}\n`);
}

/** For output of any length. It waits for a slow reader. */
export async function printPiece(text: string): Promise<void> {
  if (text && !process.stdout.write(text)) await once(process.stdout, 'drain');
}

export function warn(message: string): void {
  process.stderr.write(`sqlassay: ${withoutPasswords(plain(message))}\n`);
}

/** Notes that would spoil the SQL on standard output. */
export function printAside(lines: readonly string[]): void {
  for (const line of lines) process.stderr.write(`${line}\n`);
}

/** Progress is for a person who is watching. A log or a pipe gets none. */
export function printProgress(step: string): void {
  if (process.stderr.isTTY) process.stderr.write(`${plain(step)}…\n`);
}

export function indent(text: string, spaces = 2): string {
  return text.replace(/^(?=.)/gm, ' '.repeat(spaces));
}

/** Breaks prose at spaces to fit a terminal. In a pipe each sentence stays on its line, for grep. */
export function wrap(text: string, hangingIndent = 0): string {
  if (!process.stdout.isTTY) return plain(text);
  // A terminal that does not know its size, as in some containers, reports 0.
  const width = Math.max(40, Math.min(process.stdout.columns || 80, 110)) - hangingIndent;
  return breakLines(plain(text), width).join(`\n${' '.repeat(hangingIndent)}`);
}

export function bullets(texts: readonly string[]): string[] {
  return texts.map((text) => `- ${wrap(text, 2)}`);
}

/** Pads each column to its widest cell. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths = (rows[0] ?? []).map((_cell, column) =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0)),
  );
  return rows.map((row) =>
    plain(
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('   ')
        .trimEnd(),
    ),
  );
}
