import { contains, type Span } from './token';
import type { Statement } from './tree';

/** A value that a rewrite needs and the original did not have, such as a keyset's cursor. */
export interface Slot {
  readonly slot: string;
}

/**
 * SQL made of our words and spans of the user's text. Rewrites are built this way so that the
 * user's spelling, comments and placeholders come through untouched.
 */
export type Piece = string | Span | Slot;
export type Fragment = readonly Piece[];

export interface Edit {
  readonly span: Span;
  readonly replacement: Fragment;
}

export function isSlot(piece: Piece): piece is Slot {
  return typeof piece === 'object' && 'slot' in piece;
}

export function isSpan(piece: Piece): piece is Span {
  return typeof piece === 'object' && 'start' in piece;
}

/** A template literal whose holes take pieces and fragments. */
export function sql(strings: TemplateStringsArray, ...holes: (Piece | Fragment)[]): Fragment {
  return strings
    .flatMap((text, index) => [text, holes[index] ?? []].flat())
    .filter((piece) => piece !== '');
}

export function joinFragments(parts: readonly Fragment[], separator: string): Fragment {
  return parts.flatMap((part, index) => (index === 0 ? part : [separator, ...part]));
}

export function replace(span: Span, replacement: Fragment): Edit {
  return { span, replacement };
}

export function insertAt(position: number, replacement: Fragment): Edit {
  return { span: { start: position, end: position }, replacement };
}

/** Removes a span with the white space before it, unless that ends a line comment. */
export function remove(statement: Statement, span: Span): Edit {
  const index = statement.tokens.findIndex(({ end }) => end === span.start);
  const [before, space] = [statement.tokens[index - 1], statement.tokens[index]];
  const endsComment = before?.kind === 'comment' && !before.text.startsWith('/*');
  const separates = /[^\s,;)]/.test(statement.text.charAt(span.end));
  const start = space?.kind === 'space' && !endsComment && !separates ? space.start : span.start;
  return { span: { start, end: span.end }, replacement: [] };
}

/** Applies each edit wherever a span of the fragment holds it. An edit inside another is dropped. */
export function applyEdits(fragment: Fragment, edits: readonly Edit[]): Fragment {
  const isInsert = ({ span }: Edit): number => Number(span.start === span.end);
  const ordered = edits.toSorted(
    (a, b) => a.span.start - b.span.start || isInsert(b) - isInsert(a) || b.span.end - a.span.end,
  );
  return fragment.flatMap((piece) => {
    if (!isSpan(piece)) return [piece];
    const pieces: Piece[] = [];
    let position = piece.start;
    for (const { span, replacement } of ordered) {
      if (span.start < position || !contains(piece, span)) continue;
      if (span.start > position) pieces.push({ start: position, end: span.start });
      pieces.push(...replacement);
      position = span.end;
    }
    return position < piece.end ? [...pieces, { start: position, end: piece.end }] : pieces;
  });
}

/** The fragment that is to replace `span`, led by any comment of the span that it would lose. */
export function keepingComments(statement: Statement, span: Span, fragment: Fragment): Fragment {
  const kept = fragment.filter(isSpan);
  const lost = statement.tokens.filter(
    (token) =>
      token.kind === 'comment' &&
      contains(span, token) &&
      !kept.some((each) => contains(each, token)),
  );
  return [
    ...lost.flatMap((token) => [token, token.text.startsWith('/*') ? ' ' : '\n']),
    ...fragment,
  ];
}
