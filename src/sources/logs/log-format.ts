import { AssayError } from '../../errors';
import { parseParams, type Params } from '../../sql/values';

/** A query as a log shows it. A value that is masked, cut short or ambiguous is left out. */
export interface LoggedQuery {
  readonly sql: string;
  readonly params: Params;
  readonly ms?: number;
}

export interface LogFormat {
  /** Matches the first line of an entry. */
  readonly start: RegExp;
  /** Whether the next line is part of the entry so far. Without this, an entry is one line. */
  continues?(line: string, entry: readonly string[]): boolean;
  /** `entry` runs from where `start` matched. */
  read(entry: string): LoggedQuery | undefined;
}

/** No values, if they are not JSON after all. */
export function paramsFromJson(json: string | undefined): Params {
  try {
    return json ? parseParams(json) : [];
  } catch (error) {
    if (error instanceof AssayError) return [];
    throw error;
  }
}

export function msFrom(text: string | undefined, unitMs = 1): number | undefined {
  return text === undefined ? undefined : Number(text.replaceAll(',', '')) * unitMs;
}

const SQL_CONTINUES =
  /^(\s+[^\s↳]|\)|(SELECT|FROM|WHERE|AND|OR|ON|JOIN|LEFT|RIGHT|INNER|CROSS|GROUP|HAVING|ORDER|LIMIT|OFFSET|FETCH|UNION)\b)/;

/** For logs that print a statement's own line breaks, with nothing to mark where it ends. */
export function looksLikeMoreSql(line: string): boolean {
  return SQL_CONTINUES.test(line) || /^(from|where|order by|limit|offset)\b/.test(line);
}
