import type { Dialect } from './dialect';
import { SET_OPERATORS } from './keywords';
import { isTrivia, type Span, type Token } from './token';
import { tokenize } from './tokenize';

/** Where each statement of a script stands, without its semicolon or the comments around it. */
export function splitStatements(text: string, dialect: Dialect): Span[] {
  const statements: Span[] = [];
  let first: Token | undefined;
  let last: Token | undefined;
  let depth = 0;
  let inSelect = false;
  const close = (): void => {
    if (first && last) statements.push({ start: first.start, end: last.end });
    first = last = undefined;
    depth = 0;
    inSelect = false;
  };
  for (const token of tokenize(text, dialect)) {
    if (isTrivia(token)) continue;
    if (token.mark === ';') {
      close();
      continue;
    }
    if (depth === 0 && token.mark === 'SELECT') {
      // Scratch files often lack semicolons. A second SELECT can only start another statement.
      if (inSelect && !continuesQuery(last)) close();
      inSelect = true;
    }
    if (token.mark === '(') depth++;
    if (token.mark === ')') depth--;
    first ??= token;
    last = token;
  }
  close();
  return statements;
}

function continuesQuery(token: Token | undefined): boolean {
  const mark = token?.mark ?? '';
  return SET_OPERATORS.has(mark) || mark === 'ALL' || mark === 'DISTINCT';
}

/** The statement under the cursor, else the one that ends on its line, else the next, else the last. */
export function statementAt(text: string, position: number, dialect: Dialect): Span | undefined {
  const statements = splitStatements(text, dialect);
  const before = statements.findLast(({ start }) => start <= position);
  if (before && !text.slice(before.end, position).includes('\n')) return before;
  return statements.find(({ start }) => start > position) ?? before;
}
