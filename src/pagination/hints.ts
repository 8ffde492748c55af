import { AssayError } from '../errors';
import type { Dialect } from '../sql/dialect';
import { asReference } from '../sql/expression';
import { readPaging } from '../sql/paging';
import { selectsIn, type Select } from '../sql/select';
import type { Span } from '../sql/token';
import { readStatement, spanOf, textOf, type Statement } from '../sql/tree';
import { formatCount } from '../text/format';
import { readCountQuery } from './analysis/count-query';

export const HINT_CODES = ['deepOffset', 'missingOrderBy', 'nestedCount'] as const;
export const DEFAULT_DEEP_OFFSET = 1000;

/** What the text of a query shows by itself, with no server to ask. */
export interface Hint {
  readonly code: (typeof HINT_CODES)[number];
  readonly message: string;
  readonly span: Span;
  /** For a missing ORDER BY: the likeliest column, to go in at the start of `span`. */
  readonly sortBy?: string;
}

export function hintsFor(sql: string, dialect: Dialect, deepOffset = DEFAULT_DEEP_OFFSET): Hint[] {
  try {
    const statement = readStatement(sql, dialect);
    const pages = selectsIn(statement.nodes, dialect).flatMap((select) =>
      pagingHints(statement, select, deepOffset),
    );
    return [...countHints(statement), ...pages];
  } catch (error) {
    // The text is being typed, and a quote or a bracket is still open.
    if (error instanceof AssayError) return [];
    throw error;
  }
}

function pagingHints(statement: Statement, select: Select, deepOffset: number): Hint[] {
  const paging = select.paging && select.from ? readPaging(select.paging) : undefined;
  const [first, ...rest] = paging?.offset ?? [];
  if (!paging || !first) return [];
  const offset = first.kind === 'number' && rest.length === 0 ? Number(first.text) : undefined;
  const span = spanOf([paging]);
  const hints: Hint[] = [];
  if (offset !== undefined && offset >= deepOffset) {
    const message = `The server reads ${formatCount(offset)} rows only to skip them.`;
    hints.push({ code: 'deepOffset', span, message });
  }
  // OFFSET 0 by itself is PostgreSQL's way to keep a subquery from being merged.
  if (!select.orderBy && (offset !== 0 || paging.limit)) {
    const message = 'With no ORDER BY, a row may show on two pages or on none.';
    hints.push({ code: 'missingOrderBy', span, message, sortBy: likelyKey(statement, select) });
  }
  return hints;
}

function likelyKey(statement: Statement, { items }: Select): string {
  const id = items.find(({ expression }) =>
    /^id$/i.test(asReference(expression, statement.dialect)?.name ?? ''),
  );
  return id ? textOf(statement, spanOf(id.expression)) : 'id';
}

function countHints({ nodes, dialect }: Statement): Hint[] {
  const counting = readCountQuery(nodes, dialect);
  const inner = counting?.layers.at(-1);
  // A count over groups, a union or a page has to be nested.
  const mustNest =
    inner && (inner.paging ?? (inner.orderBy ? undefined : (inner.groupBy ?? inner.setOperator)));
  if (!counting || !inner || mustNest) return [];
  const message =
    'This count wraps a whole query, whose sort, columns or DISTINCT it may not need.';
  return [{ code: 'nestedCount', span: counting.call, message }];
}
