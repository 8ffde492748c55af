import type { Dialect } from './dialect';
import type { Clause } from './select';
import type { Span } from './token';
import { marksAt, spanOf, splitAt, type Nodes } from './tree';

export interface SortTerm extends Span {
  readonly expression: Nodes;
  readonly descending: boolean;
  /** Where NULLs go: as written, or else where the engine puts them. */
  readonly nullsFirst: boolean;
  /** PostgreSQL's `USING operator`, which may sort in any way at all. */
  readonly customOperator: boolean;
}

export function readOrderBy(clause: Clause, dialect: Dialect): SortTerm[] {
  return splitAt(clause.body, ',')
    .filter((nodes) => nodes.length > 0)
    .map((nodes) => readTerm(nodes, dialect));
}

function readTerm(nodes: Nodes, dialect: Dialect): SortTerm {
  let end = nodes.length;
  const placement = ['FIRST', 'LAST'].find((word) => marksAt(nodes, end - 2, 'NULLS', word));
  if (placement) end -= 2;
  const direction = ['ASC', 'DESC'].find((word) => marksAt(nodes, end - 1, word));
  if (direction) end -= 1;
  const using = nodes.findIndex(({ mark }) => mark === 'USING');
  const descending = direction === 'DESC';
  return {
    ...spanOf(nodes),
    expression: nodes.slice(0, using < 0 ? end : using),
    descending,
    nullsFirst: placement ? placement === 'FIRST' : defaultNullsFirst(descending, dialect),
    customOperator: using >= 0,
  };
}

export function defaultNullsFirst(descending: boolean, dialect: Dialect): boolean {
  return descending === dialect.nullsSortHigh;
}

/** The words after a sort key, leaving out what is the default. */
export function spellDirection(
  { descending, nullsFirst }: Pick<SortTerm, 'descending' | 'nullsFirst'>,
  dialect: Dialect,
): string {
  const nulls = nullsFirst ? ' NULLS FIRST' : ' NULLS LAST';
  return (
    (descending ? ' DESC' : '') +
    (nullsFirst === defaultNullsFirst(descending, dialect) ? '' : nulls)
  );
}
