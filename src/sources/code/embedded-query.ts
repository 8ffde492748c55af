import { present } from '../../errors';
import type { Dialect } from '../../sql/dialect';
import { words } from '../../sql/keywords';
import { claimName } from '../../sql/names';
import { isTrivia, type Span, type Token } from '../../sql/token';
import { tokenize } from '../../sql/tokenize';
import type { Language } from './languages';
import type { Hole, Part } from './literals';
import { stringExpressionsIn, type StringExpression } from './string-expressions';

/** A query inside a program's string. What the program fills in stands as a `:name` placeholder. */
export interface EmbeddedQuery extends Span {
  readonly sql: string;
  /** The code behind each such name. A quoted SQL string with a hole in it counts as one. */
  readonly holes: ReadonlyMap<string, readonly Part[]>;
  /** The names that stand for SQL, such as a column to sort by, and not for a value. */
  readonly structural: readonly string[];
  readonly expression: StringExpression;
}

export function embeddedQueriesIn(
  text: string,
  language: Language,
  dialectOf: (sql: string) => Dialect,
  knownFormat?: RegExp,
): EmbeddedQuery[] {
  return stringExpressionsIn(text, language, knownFormat).flatMap((expression) => {
    const written = expression.parts.filter((part) => typeof part === 'string').join(' ');
    const isQuery = /^\s*(?:(?:--.*\n|\/\*[^]*?\*\/|\()\s*)*(?:SELECT|WITH)\b[^]*\bFROM\b/i.test(
      written,
    );
    return isQuery ? toQuery(expression, dialectOf(written)) : [];
  });
}

// Private-use characters, which read as part of a word or of a string, mark each hole's place.
const MARK = /\ue000(\d+)\ue001/;
const BEFORE_VALUE = words(
  '= < > <= >= <> != <=> + - * / || LIKE ILIKE BETWEEN LIMIT OFFSET FIRST NEXT THEN ELSE',
);

function toQuery(expression: StringExpression, dialect: Dialect): EmbeddedQuery {
  const found = expression.parts.filter((part): part is Hole => typeof part !== 'string');
  const marked = expression.parts
    .map((part) => (typeof part === 'string' ? part : `\ue000${found.indexOf(part)}\ue001`))
    .join('');
  const tokens = tokenize(marked, dialect);
  const taken = new Set(
    tokens
      .filter(({ kind }) => kind === 'placeholder')
      .map(({ text }) => text.slice(1).toLowerCase()),
  );
  const names = new Map<string, string>();
  const holes = new Map<string, Part[]>();
  const structural: string[] = [];
  const before: Token[] = [];
  const pieces = tokens.map((token) => {
    const isValue =
      token.kind === 'string' || (/^\ue000\d+\ue001$/.test(token.text) && expectsValue(before));
    if (!isTrivia(token)) before.push(token);
    if (!MARK.test(token.text)) return token.text;
    const parts = token.text
      .split(MARK)
      .map((piece, index) => (index % 2 === 0 ? piece : present(found[Number(piece)])));
    const code = parts.map((part) => (typeof part === 'string' ? part : part.source)).join('');
    const isOrdered = parts.some((part) => typeof part !== 'string' && part.ordered);
    const stem = isOrdered
      ? 'value'
      : (code.match(/[A-Za-z]\w*/g)?.findLast((word) => !/^(to_?s(tring)?|int)$/i.test(word)) ??
        'value');
    const name = (isOrdered ? undefined : names.get(code)) ?? claimName(stem, taken);
    names.set(code, name);
    holes.set(name, parts);
    if (!isValue && !structural.includes(name)) structural.push(name);
    return token.kind === 'comment' ? '' : `:${name}`;
  });
  const { start, end } = expression;
  return { start, end, sql: pieces.join(''), holes, structural, expression };
}

function expectsValue(before: readonly Token[]): boolean {
  const mark = (back: number): string => before.at(-back)?.mark ?? '';
  if (mark(1) === 'AND') return mark(3) === 'BETWEEN';
  if (mark(1) === '(') return mark(2) === 'IN' || mark(2) === 'ANY';
  if (mark(1) !== ',')
    return BEFORE_VALUE.has(mark(1)) && !(mark(1) === '*' && mark(2) === 'SELECT');
  const opener = before.findLastIndex((token) => token.mark === '(' || token.mark === ')');
  return mark(3) === 'LIMIT' || (before[opener]?.mark === '(' && before[opener - 1]?.mark === 'IN');
}

/** The query with the given SQL in place of each structural name. */
export function fillStructure(
  { sql, structural }: EmbeddedQuery,
  texts: ReadonlyMap<string, string>,
): string {
  return sql.replace(/(?<!:):(\w+)/g, (whole, name: string) =>
    structural.includes(name) ? (texts.get(name) ?? '') : whole,
  );
}

/** Where a word of the SQL stands in the code: the same word, as many times over. Else the string's start. */
export function locateInCode(
  code: string,
  { start, end }: Span,
  sql: string,
  position: number,
): number {
  const word = /^\w+/.exec(sql.slice(position))?.[0];
  if (!word) return start;
  const places = (text: string): number[] =>
    [...text.matchAll(new RegExp(String.raw`(?:(?<![\w:$@{])|(?<=\\[nt]))${word}\b`, 'g'))].map(
      ({ index }) => index,
    );
  return start + (places(code.slice(start, end))[places(sql).indexOf(position)] ?? 0);
}
