import { mergeParams, type Params, type Value } from '../../sql/values';
import { pageShapeOf } from './shape';

/** All calls of one shape. */
export interface SlowQuery {
  /** The slowest call's text. */
  sql: string;
  calls: number;
  /** Absent when the source gives no times. */
  totalMs?: number;
  maxMs?: number;
  /** The slowest call's values, where the source keeps them. */
  values: [name: string, value: Value][];
}

export interface Scan {
  queries: SlowQuery[];
  /** What limits the result. */
  notes: string[];
}

export const MAX_SHAPES = 20_000;
const MAX_KEPT_CHARACTERS = 16_000_000;

/** Groups paginated queries by shape, in bounded memory. */
export class Tally {
  private shapes = new Map<string, SlowQuery>();
  private characters = 0;
  private overflowed = false;

  add(sql: string, params: Params, ms: number | undefined, calls = 1, maxMs = ms): void {
    const shape = pageShapeOf(sql);
    if (!shape) return;
    let query = this.shapes.get(shape);
    if (!query) {
      this.shapes.set(structuredClone(shape), (query = { sql: '', calls: 0, values: [] }));
      this.characters += shape.length;
    }
    query.calls += calls;
    if (ms !== undefined) query.totalMs = (query.totalMs ?? 0) + ms;
    if (query.sql === '' || (maxMs ?? -1) > (query.maxMs ?? -1)) {
      this.characters -= sizeOf(query);
      // A copy, because a slice of a string keeps the whole chunk of the log alive.
      Object.assign(query, structuredClone({ sql, maxMs, values: [...mergeParams(params)] }));
      this.characters += sizeOf(query);
    }
    if (this.shapes.size > MAX_SHAPES || this.characters > MAX_KEPT_CHARACTERS)
      this.dropLighterHalf();
  }

  result(notes: string[] = []): Scan {
    const queries = this.worstFirst().map(([, query]) => ({
      ...query,
      totalMs: query.totalMs && Number(query.totalMs.toFixed(3)),
    }));
    const overflow =
      'There were too many shapes to hold, so the lightest were dropped on the way. Totals are lower bounds.';
    return { queries, notes: this.overflowed ? [...notes, overflow] : notes };
  }

  private worstFirst(): [string, SlowQuery][] {
    return [...this.shapes].sort(
      ([, a], [, b]) => (b.totalMs ?? 0) - (a.totalMs ?? 0) || b.calls - a.calls,
    );
  }

  private dropLighterHalf(): void {
    const kept = this.worstFirst().slice(0, this.shapes.size / 2);
    this.shapes = new Map(kept);
    this.characters = kept.reduce(
      (total, [shape, query]) => total + shape.length + sizeOf(query),
      0,
    );
    this.overflowed = true;
  }
}

function sizeOf({ sql, values }: SlowQuery): number {
  return sql.length + JSON.stringify(values).length;
}
