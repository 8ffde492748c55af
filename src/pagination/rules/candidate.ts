import type { SlotLiterals } from '../../db/bound-query';
import type { Snapshot } from '../../db/database';
import { applyEdits, replace, type Edit } from '../../sql/fragment';
import type { Span } from '../../sql/token';
import type { Page } from '../analysis/page';
import type { Suggestion, SuggestionKind } from '../report';

/** A rewrite that the catalog shows to be equivalent, and that has yet to be tried. */
export interface Candidate {
  readonly kind: SuggestionKind;
  readonly edits: readonly Edit[];
  readonly notes: readonly string[];
  /** For a rewrite that finds its page by values, not by OFFSET. Nothing, if it cannot reach it. */
  slotsAt?(snapshot: Snapshot, offset: number): Promise<SlotLiterals | undefined>;
  /** A further statement that is offered, and the page that it has to return. */
  readonly companion?: { readonly sql: string; readonly offset: number };
  /** What this kind adds to its suggestion. */
  readonly extras?: Partial<Suggestion>;
}

/** The statement, or one SELECT of it, after these edits and moved to another page. */
export function sqlAtOffset(
  page: Page,
  edits: readonly Edit[],
  offset: number,
  slots?: SlotLiterals,
  part: Span = page.scope.query.whole,
): string {
  const { scope, paging, limit } = page;
  const { query } = scope;
  const edited = applyEdits([part], edits);
  const moved =
    offset === page.offset
      ? edited
      : applyEdits(edited, [replace(paging, [`LIMIT ${limit} OFFSET ${offset}`])]);
  const needsWith = part !== query.whole && !scope.select.with;
  return query.runnable(needsWith ? scope.standalone(moved) : moved, slots);
}
