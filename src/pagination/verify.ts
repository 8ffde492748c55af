import type { Snapshot } from '../db/database';
import { firstValue, type ResultSet } from '../db/link';
import { formatCount, formatMs } from '../text/format';
import { breakTies, type Page } from './analysis/page';
import { Overran, type Budget } from './budget';
import type { Comparison, Finding, Total } from './report';
import { sqlAtOffset, type Candidate } from './rules/candidate';

/** The rewrite gave another answer than the original. It must not be shown. */
export class Mismatch extends Error {}

/** No one statement may use up the budget: timing still has to follow. */
const SHARE = 0.55;

/** Compares rewrites with the original, all in one snapshot. */
export class Verifier {
  /** What the reader should know about the comparison, by code. */
  readonly findings = new Map<string, Finding>();
  /** The names of the result's columns, once a whole statement has been run. */
  columns: string[] | undefined;
  private readonly expected = new Map<string, ResultSet | Overran>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly budget: Budget,
  ) {}

  /** The limit that this statement hit while it served as the reference, if it did. */
  overran(sql: string): Overran | undefined {
    const result = this.expected.get(sql);
    return result instanceof Overran && result.limitMs > 0 ? result : undefined;
  }

  async compareCounts(originalSql: string, rewriteSql: string): Promise<Comparison[]> {
    const result = await this.compare(originalSql, rewriteSql);
    if (result instanceof Overran) {
      this.note(
        'count-not-compared',
        'A count did not finish within the limits, so the two could not be compared.',
      );
      return [];
    }
    if (Number(firstValue(result)) > 0) return [{ rows: 1, columns: 1 }];
    this.note(
      'empty-page',
      'The count is 0, which verifies nothing: give values that match some rows.',
    );
    return [];
  }

  /** Returns the reference's result if the rewrite's is the same. */
  private async compare(referenceSql: string, rewriteSql: string): Promise<ResultSet | Overran> {
    const expected = await this.reference(referenceSql);
    if (expected instanceof Overran) return expected;
    const actual = await this.run(rewriteSql);
    if (actual instanceof Overran) return actual;
    const difference = differenceBetween(expected, actual);
    if (difference) throw new Mismatch(difference);
    this.columns ??= expected.columns.map(({ name }) => name);
    return expected;
  }

  /** The pages with rows on which the candidate and the original, with its tie-breaker, agree. */
  async comparePages(
    page: Page,
    candidate: Candidate,
    total: Total | undefined,
  ): Promise<Comparison[]> {
    const { limit, offset } = page;
    // A shallow page goes first: it is cheap, and may be all that a very slow original allows.
    const far = offset > 10 * limit ? Math.floor(offset / 2) : offset + 10 * limit;
    const offsets = new Set([Math.min(limit, offset), offset, far, 0]);
    const compared: Comparison[] = [];
    let tooDeep = Infinity;
    for (const each of offsets) {
      if (each * 10 >= tooDeep && each > 0) continue;
      const result = await this.comparePage(page, candidate, each);
      if (result instanceof Overran) {
        tooDeep = Math.min(tooDeep, each);
        if (each === offset) this.noteTooSlow(offset, result);
      } else if (result && result.rows.length > 0) {
        compared.push({ offset: each, rows: result.rows.length, columns: result.columns.length });
      } else if (result && each === offset) {
        const last = await this.lastPage(page, total);
        if (last !== undefined) offsets.add(last);
      }
    }
    const { companion } = candidate;
    if (companion && tooDeep === Infinity) {
      await this.compare(sqlAtOffset(page, breakTies(page), companion.offset), companion.sql);
    }
    return compared.sort((a, b) => Number(a.offset) - Number(b.offset));
  }

  private async comparePage(
    page: Page,
    candidate: Candidate,
    offset: number,
  ): Promise<ResultSet | Overran | undefined> {
    const ties = breakTies(page);
    // Without the reference there is nothing to compare, and finding a cursor can be as slow.
    const expected = await this.reference(sqlAtOffset(page, ties, offset));
    if (expected instanceof Overran) return expected;
    const slots = await candidate.slotsAt?.(this.snapshot, offset);
    if (candidate.slotsAt && !slots) return undefined;
    const compareOver = (part = page.scope.query.whole): Promise<ResultSet | Overran> =>
      this.compare(
        sqlAtOffset(page, ties, offset, undefined, part),
        sqlAtOffset(page, candidate.edits, offset, slots, part),
      );
    const whole = await compareOver();
    if (!page.nested || whole instanceof Overran) return whole;
    // An outer query can hide a wrong page, or make a row out of an empty one.
    const inner = await compareOver(page.scope.select);
    return inner instanceof Overran || inner.rows.length === 0 ? inner : whole;
  }

  private async lastPage(page: Page, count: Total | undefined): Promise<number | undefined> {
    const result = count && (await this.reference(count.runnableSql));
    const total = !result || result instanceof Overran ? undefined : Number(firstValue(result));
    const why = total === undefined ? '' : `, as the query matches ${formatCount(total)} in all`;
    this.note(
      'empty-page',
      `The page at offset ${formatCount(page.offset)} has no rows${why}. An empty page verifies ` +
        `nothing${total === 0 ? ': give values that match some rows' : ', so pages with rows were compared'}.`,
    );
    return total ? Math.max(0, total - page.limit) : undefined;
  }

  private noteTooSlow(offset: number, { limitMs }: Overran): void {
    const why = limitMs > 0 ? `a query took over ${formatMs(limitMs)}` : 'the time budget ran out';
    this.note(
      'page-not-compared',
      `At offset ${formatCount(offset)} ${why}, so only shallower pages could be compared.`,
    );
  }

  private note(code: string, message: string): void {
    if (!this.findings.has(code)) this.findings.set(code, { code, message });
  }

  private async reference(sql: string): Promise<ResultSet | Overran> {
    const result = this.expected.get(sql) ?? (await this.run(sql));
    this.expected.set(sql, result);
    return result;
  }

  private run(sql: string): Promise<ResultSet | Overran> {
    return this.budget.spend(SHARE, (limitMs) => this.snapshot.query(sql, limitMs));
  }
}

/** Says how two results differ without quoting a value, or nothing if they are the same. */
function differenceBetween(expected: ResultSet, actual: ResultSet): string | undefined {
  const names = ({ columns }: ResultSet): string => JSON.stringify(columns.map(({ name }) => name));
  if (names(expected) !== names(actual)) return 'its columns have other names';
  if (expected.rows.length !== actual.rows.length) {
    return `it returned ${actual.rows.length} rows where the original returned ${expected.rows.length}`;
  }
  const index = expected.rows.findIndex((row, at) =>
    row.some((value, column) => value !== actual.rows[at]?.[column]),
  );
  return index < 0 ? undefined : `row ${index + 1} differs`;
}
