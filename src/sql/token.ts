/** A stretch of the user's text, in UTF-16 units. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export type TokenKind =
  | 'space'
  | 'comment'
  | 'word'
  | 'quoted'
  | 'string'
  | 'number'
  | 'placeholder'
  | 'variable'
  | 'symbol'
  /** A string, quoted name or comment that runs to the end of the text. */
  | 'unclosed';

export interface Token extends Span {
  readonly kind: TokenKind;
  readonly text: string;
  /**
   * What grammar matches on: a word in upper case, or a symbol. It is empty for every other token,
   * and for a word after a dot or AS, which is a name even when it looks like a keyword.
   */
  readonly mark: string;
}

export function isTrivia(token: Token): boolean {
  return token.kind === 'space' || token.kind === 'comment';
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}
