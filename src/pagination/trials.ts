import type { BoundQuery } from '../db/bound-query';
import type { Snapshot } from '../db/database';
import { hasCode, Refusal } from '../errors';
import { applyEdits } from '../sql/fragment';
import { formatList } from '../text/format';
import { readCountQuery } from './analysis/count-query';
import { findPagedSelect } from './analysis/find-page';
import { readPage, type Page } from './analysis/page';
import { spellOrder } from './analysis/sort-keys';
import { assertRepeatable } from './analysis/steadiness';
import type { Budget } from './budget';
import {
  KIND_NAMES,
  type Comparison,
  type Finding,
  type Suggestion,
  type SuggestionKind,
  type Total,
} from './report';
import type { Candidate } from './rules/candidate';
import { count } from './rules/count';
import { coveringIndex } from './rules/covering-index';
import { deferredJoin } from './rules/deferred-join';
import { keyset } from './rules/keyset';
import { totalOf } from './rules/total';
import { Mismatch, Verifier } from './verify';

export interface Trial {
  readonly candidate: Candidate;
  readonly suggestion: Suggestion;
}

/** Finds the rewrites of one query and checks each against the original, in one snapshot. */
export class Trials {
  readonly passed: Trial[] = [];
  readonly verifier: Verifier;
  page: Page | undefined;
  total: Total | undefined;
  index: Suggestion | undefined;
  private readonly refusals: Refusal[] = [];
  private readonly observations: Finding[] = [];

  constructor(
    private readonly query: BoundQuery,
    private readonly snapshot: Snapshot,
    private readonly budget: Budget,
  ) {
    this.verifier = new Verifier(snapshot, budget);
  }

  get findings(): Finding[] {
    const refused = this.refusals.map(({ code, message }) => ({ code, message }));
    return [...this.observations, ...this.verifier.findings.values(), ...refused];
  }

  /** Throws a Refusal unless at least one rewrite is left to offer. */
  async run(): Promise<void> {
    const { query, snapshot, verifier } = this;
    const { nodes, dialect } = query.statement;
    await assertRepeatable(query.statement, snapshot.catalog);
    const counting = readCountQuery(nodes, dialect);
    const located = findPagedSelect(nodes, dialect);
    if (counting) {
      const sqlOf = (edits: Candidate['edits']): string =>
        query.runnable(applyEdits([query.whole], edits));
      await this.attempt(
        'count',
        () => count(query, snapshot, counting),
        ({ edits }) => verifier.compareCounts(sqlOf([]), sqlOf(edits)),
      );
    } else if (located) {
      this.total = await totalOf(query, snapshot, located);
      await this.tryOnPage(await readPage(query, snapshot, located));
    } else {
      throw new Refusal(
        'not-paginated',
        'The query is no count, and has no LIMIT, OFFSET or FETCH, so there is no page to speed up.',
        'Give a paginated query, or read this one with Explain.',
      );
    }
    const [refusal] = this.refusals;
    if (refusal && this.passed.length === 0) throw refusal;
  }

  private async tryOnPage(page: Page): Promise<void> {
    const { snapshot, budget, verifier } = this;
    this.page = page;
    this.observations.push(...observe(page));
    const compare = (candidate: Candidate): Promise<Comparison[]> =>
      verifier.comparePages(page, candidate, this.total);
    await this.attempt('deferred-join', () => deferredJoin(page), compare);
    await this.attempt('keyset', () => keyset(page, snapshot, budget), compare);
    const [first] = this.passed;
    try {
      this.index = first && (await coveringIndex(page, snapshot, first.suggestion.runnableSql));
    } catch (error) {
      this.refusals.push(asRefusal('index', error));
    }
  }

  private async attempt(
    kind: SuggestionKind,
    rule: () => Candidate | Promise<Candidate>,
    compare: (candidate: Candidate) => Promise<Comparison[]>,
  ): Promise<void> {
    const { query, snapshot, page } = this;
    try {
      const candidate = await rule();
      const compared = await compare(candidate);
      const rewrite = applyEdits([query.whole], candidate.edits);
      const suggestion: Suggestion = {
        kind,
        ...query.template(rewrite),
        runnableSql: query.runnable(
          rewrite,
          await candidate.slotsAt?.(snapshot, page?.offset ?? 0),
        ),
        verified: compared.length > 0,
        recommended: false,
        compared,
        notes: [...candidate.notes],
        ...candidate.extras,
      };
      this.passed.push({ candidate, suggestion });
    } catch (error) {
      this.refusals.push(asRefusal(kind, error));
    }
  }
}

function asRefusal(kind: SuggestionKind, error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  const withheld = `The ${KIND_NAMES[kind]} is withheld`;
  if (error instanceof Mismatch) {
    return new Refusal(
      'different-rows',
      `${withheld}, because ${error.message}.`,
      'Check that every level of the query has an ORDER BY with no ties, and that no view in it changes from run to run.',
    );
  }
  if (hasCode(error, 'syntax', 'missing-object', 'permission', 'server')) {
    return new Refusal(
      'rewrite-rejected',
      `${withheld}, because the server rejected it.`,
      error.message,
    );
  }
  throw error;
}

function observe({ scope, tieBreaker }: Page): Finding[] {
  const findings: Finding[] = [];
  if (tieBreaker.length > 0) {
    findings.push({
      code: 'tie-breaker',
      message:
        'The sort can have ties, so a row may show on two pages or on none. The rewrite adds ' +
        `${scope.query.runnable(spellOrder(scope, tieBreaker))} as a tie-breaker, and was compared ` +
        'with the original sorted the same way.',
    });
  }
  if (scope.select.distinct) {
    findings.push({
      code: 'redundant-distinct',
      message: 'DISTINCT is dropped: a key is among the columns, so no two rows can be the same.',
    });
  }
  const unversioned = scope.relations.filter(({ table }) => !table.transactional);
  if (unversioned.length > 0) {
    findings.push({
      code: 'no-snapshot',
      message: `The storage engine of ${formatList(unversioned.map(({ table }) => table.name))} has no snapshots, so the results were compared on live data.`,
    });
  }
  return findings;
}
