import type { Server } from '../db/link';
import type { RowsRead } from '../plan/metrics';
import type { Plan } from '../plan/model';
import type { ParameterKey } from '../sql/placeholders';
import type { Template } from '../sql/render';

export const REPORT_FORMAT = 1;

export type SuggestionKind = 'deferred-join' | 'keyset' | 'count' | 'index';

export const KIND_NAMES: Record<SuggestionKind, string> = {
  'deferred-join': 'deferred join',
  keyset: 'keyset',
  count: 'simpler count',
  index: 'index',
};

export interface Finding {
  readonly code: string;
  readonly message: string;
}

/** What running one statement showed. What could not be measured is absent. */
export interface Measured {
  /** The median of `runs`. */
  ms?: number;
  /** Each timed run, in milliseconds. */
  runs?: number[];
  /** The statement was stopped at this limit, so its time is only known to be longer. */
  overMs?: number;
  rowsRead?: RowsRead;
  plan?: Plan;
}

export interface Original extends Measured {
  sql: string;
  runnableSql: string;
  bindings: ParameterKey[];
  /** One of its values is a list. */
  takesList?: true;
}

/** One result on which the rewrite and the original agreed. */
export interface Comparison {
  /** Absent for a count. */
  readonly offset?: number;
  readonly rows: number;
  readonly columns: number;
}

export interface Suggestion extends Measured {
  kind: SuggestionKind;
  /** With the user's placeholders. */
  sql: string;
  /** With the values filled in. */
  runnableSql: string;
  /** The value for each placeholder of `sql`: a position in the original's values, or a name. */
  bindings: ParameterKey[];
  verified: boolean;
  recommended: boolean;
  speedup?: number;
  /** In place of `speedup`, when the original did not finish. */
  speedupAtLeast?: number;
  compared: Comparison[];
  /** What to know before using it. */
  notes: string[];
  /** The rewrite as application code, when that was asked for. */
  code?: string;

  /** Keyset: the values that lead to the user's page, by the names in `bindings`. */
  cursor?: Record<string, string | null>;
  cursorParts?: CursorPart[];
  /** Keyset: the page before the user's, with the values filled in. */
  previousSql?: string;
  /** Keyset: the same with placeholders. Its cursor is the first row shown. */
  previous?: Template;

  index?: {
    name: string;
    table: [schema: string, name: string];
    built: boolean;
    /** Once it is built: the original's time from before. */
    originalWithout?: Measured;
  };
  /** Index: the planner's costs for the deferred join. They are not times. */
  estimate?: { source: 'hypopg'; used: boolean; costBefore: number; costAfter: number };
}

export interface CursorPart {
  /** Its name among the bindings for the next page, and for the previous one. */
  readonly after: string;
  readonly before: string;
  readonly expression: string;
  /** The result's column that holds it, if one does. */
  readonly column?: string;
}

/** The number of rows on all pages together. */
export interface Total extends Template {
  readonly runnableSql: string;
  /** The planner's guess, not a count. */
  readonly estimate?: number;
}

export interface DepthPoint {
  readonly offset: number;
  readonly ms: Partial<Record<SuggestionKind | 'original', number>>;
}

export interface Report {
  formatVersion: typeof REPORT_FORMAT;
  status: 'improved' | 'no-gain' | 'refused';
  /** The verdict, in one sentence. */
  reason: string;
  /** After a refusal, what would make a rewrite possible. */
  remedy?: string;
  server: Server;
  page?: { limit: number; offset: number };
  original: Original;
  suggestions: Suggestion[];
  total?: Total;
  /** The names of the result's columns. */
  columns?: string[];
  findings: Finding[];
  /** Time against page depth. */
  depths: DepthPoint[];
}
