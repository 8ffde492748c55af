import { InvalidArgumentError, Option, type Command } from 'commander';
import { withClientCredentials } from '../db/client-credentials';
import { Database, DEFAULT_TIMEOUT_MS } from '../db/database';
import { parseUrl, type Target } from '../db/target';
import { AssayError } from '../errors';

export interface CommonOptions {
  readonly url?: string;
  readonly json?: boolean;
}

export interface QueryOptions extends CommonOptions {
  readonly params?: string;
  readonly encoding?: string;
  /** In seconds. */
  readonly timeout: number;
}

/** Adds a command with the options that all of them take, and an example for --help. */
export function addCommand(
  program: Command,
  usage: string,
  summary: string,
  example: string,
): Command {
  return program
    .command(usage)
    .description(summary)
    .option(
      '--url <url>',
      'postgres://, postgresql://, mysql:// or mariadb:// (default: DATABASE_URL)',
    )
    .option('--json', 'print the result as JSON')
    .addHelpText('after', `\nExample:\n  sqlassay ${example}`);
}

export function addQueryOptions(command: Command): Command {
  return command
    .option('--params <json>', 'values for the placeholders, as a JSON array or object')
    .option(
      '--timeout <seconds>',
      'limit for one statement',
      parseSeconds,
      DEFAULT_TIMEOUT_MS / 1000,
    )
    .addOption(encodingOption());
}

export function encodingOption(): Option {
  return new Option('--encoding <name>', "the file's encoding, if it is not UTF-8 or UTF-16");
}

const DAY = 86_400;

export function parseSeconds(text: string): number {
  const seconds = Number(text);
  if (seconds >= 0.001 && seconds <= DAY) return seconds;
  throw new InvalidArgumentError(`Give seconds, from 0.001 to ${DAY}.`);
}

export function wholeNumberUpTo(most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
  };
}

export function targetOf(url = process.env.DATABASE_URL): Target {
  if (!url) {
    throw new AssayError(
      'usage',
      'No server was named. Pass --url or set DATABASE_URL, or try "sqlassay demo".',
    );
  }
  return withClientCredentials(parseUrl(url));
}

export function connect({ url }: CommonOptions): Promise<Database> {
  return Database.open(targetOf(url));
}
