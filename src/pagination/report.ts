import type { Server } from '../db/link';
import type { RowsRead } from '../plan/metrics';
import type { Plan } from '../plan/model';
import type { ParameterKey } from '../sql/placeholders';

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
  findings: Finding[];
  /** Time against page depth. */
  depths: DepthPoint[];
}
