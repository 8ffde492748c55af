import type { Dialect } from './dialect';
import { BEFORE_OPERAND, words } from './keywords';
import { isTrivia, type Token, type TokenKind } from './token';

/** Splits text into tokens that join back to exactly that text. It never throws. */
export function tokenize(text: string, dialect: Dialect): Token[] {
  const scan = dialect.name === 'mysql' ? scanMysql : scanPostgres;
  const tokens: Token[] = [];
  let last: Token | undefined;
  let afterOperand = false;
  let arrayDepth = 0;
  for (let start = 0; start < text.length;) {
    const cursor: Cursor = { text, start, dialect, afterOperand, arrayDepth, last };
    const [kind, end] = scanPlaceholder(cursor) ?? scan(cursor) ?? scanCommon(cursor);
    const source = text.slice(start, end);
    const token: Token = { kind, text: source, start, end, mark: markOf(kind, source, last) };
    tokens.push(token);
    start = end;
    if (isTrivia(token)) continue;
    if (token.mark === '[') arrayDepth++;
    if (token.mark === ']') arrayDepth--;
    afterOperand = endsOperand(token, last);
    last = token;
  }
  return tokens;
}

interface Cursor {
  text: string;
  start: number;
  dialect: Dialect;
  afterOperand: boolean;
  arrayDepth: number;
  last: Token | undefined;
}

type Scanned = [kind: TokenKind, end: number];

const KEYWORDS_AFTER_AS = words('SELECT WITH VALUES NOT MATERIALIZED');

function markOf(kind: TokenKind, text: string, last: Token | undefined): string {
  if (kind === 'symbol') return text;
  if (kind !== 'word' || last?.mark === '.') return '';
  const upper = text.toUpperCase();
  return last?.mark === 'AS' && !KEYWORDS_AFTER_AS.has(upper) ? '' : upper;
}

/** Whether an operator, rather than an operand, comes after this token. */
export function endsOperand(token: Token, before: { mark: string } | undefined): boolean {
  if (token.kind === 'symbol') return token.mark === ')' || token.mark === ']';
  // These three are keywords in one place each, and common column names elsewhere.
  if (token.mark === 'FIRST' || token.mark === 'NEXT') return before?.mark !== 'FETCH';
  if (token.mark === 'ZONE') return before?.mark !== 'TIME';
  return !BEFORE_OPERAND.has(token.mark);
}

function match({ text, start }: Cursor, kind: TokenKind, pattern: RegExp): Scanned | undefined {
  pattern.lastIndex = start;
  return pattern.test(text) ? [kind, pattern.lastIndex] : undefined;
}

const ALWAYS_PLACEHOLDER = /\$\d+(?![\w$])|%\(\w+\)s/y;
const NAMED_PLACEHOLDER = /:[\p{L}_][\p{L}\p{N}_]*/uy;
const QUESTION_MARK = /\?\d*/y;
const OPERAND_PLACEHOLDER = /%s\b|@[A-Za-z_]\w*(?![\w.$]|\s*:=)/y;

function scanPlaceholder(cursor: Cursor): Scanned | undefined {
  const { afterOperand, arrayDepth, dialect } = cursor;
  switch (cursor.text[cursor.start]) {
    case ':':
      // In tags[1:n] the colon makes a slice.
      if (arrayDepth > 0 && afterOperand) return undefined;
      return match(cursor, 'placeholder', NAMED_PLACEHOLDER);
    case '?':
      // In PostgreSQL, data ? 'key' asks whether a jsonb value has that key.
      if (dialect.name === 'postgres' && afterOperand) return undefined;
      return match(cursor, 'placeholder', QUESTION_MARK);
    case '$':
    case '%':
    case '@':
      return (
        match(cursor, 'placeholder', ALWAYS_PLACEHOLDER) ??
        (afterOperand ? undefined : match(cursor, 'placeholder', OPERAND_PLACEHOLDER))
      );
    default:
      return undefined;
  }
}

// After the dashes comes a space or a control character. A no-break space would be a name.
const MYSQL_COMMENT = /(?:#|--(?![!-~\x80-\uffff]))[^\n]*/y;
const MYSQL_WORD = /(?!0x[\da-f]+\b|0b[01]+\b|\d+e[+-]?\d)\d*[a-z_$\x80-\uffff][\w$\x80-\uffff]*/iy;
const MYSQL_STRING_PREFIX = /(?:[xbn]|_[a-z0-9]+)(?=')/iy;
const MYSQL_VARIABLE = /@@?[\w$.]*/y;
const MYSQL_OPERATOR = /<=>|->>|->|<=|>=|<>|!=|<<|>>|:=|\|\||&&|%%/y;

function scanMysql(cursor: Cursor): Scanned | undefined {
  const { text, start, dialect } = cursor;
  if (text.startsWith('/*', start)) return scanUntil(text, start + 2, '*/', 'comment');
  if (text[start] === '"' && !dialect.identifierQuotes.includes('"')) {
    return scanQuoted(text, start, 'string', dialect.backslashEscapes);
  }
  const prefix = match(cursor, 'string', MYSQL_STRING_PREFIX);
  if (prefix) return scanQuoted(text, prefix[1], 'string', dialect.backslashEscapes);
  return (
    match(cursor, 'space', SPACE) ??
    match(cursor, 'comment', MYSQL_COMMENT) ??
    match(cursor, 'word', MYSQL_WORD) ??
    match(cursor, 'variable', MYSQL_VARIABLE) ??
    match(cursor, 'symbol', MYSQL_OPERATOR)
  );
}

const POSTGRES_COMMENT = /--[^\r\n]*/y;
const POSTGRES_WORD = /[a-z_\x80-\uffff][\w$\x80-\uffff]*/iy;
const POSTGRES_STRING_PREFIX = /(?:[exbn]|u&)(?=')/iy;
const DOLLAR_TAG = /\$(?:[a-z_\x80-\uffff][\w\x80-\uffff]*)?\$/iy;
// A run of operator characters, which ends where a comment or a placeholder starts.
const POSTGRES_OPERATOR =
  /::|:=|@\?|\?\?[|&]?|[-+*/<>=~!@#%^&|`?](?:(?!--|\/\*|%s\b|%\(\w+\)s|(?<=[=<>])@\w)[-+*/<>=~!@#%^&|`]){0,62}/y;

function scanPostgres(cursor: Cursor): Scanned | undefined {
  const { text, start, dialect } = cursor;
  if (text.startsWith('/*', start)) return scanNestedComment(text, start);
  const prefix = match(cursor, 'string', POSTGRES_STRING_PREFIX);
  if (prefix) {
    const escapes = dialect.backslashEscapes || text[start]?.toUpperCase() === 'E';
    return scanQuoted(text, prefix[1], 'string', escapes);
  }
  const tag = match(cursor, 'string', DOLLAR_TAG);
  if (tag) return scanUntil(text, tag[1], text.slice(start, tag[1]), 'string');
  return (
    match(cursor, 'space', SPACE) ??
    match(cursor, 'comment', POSTGRES_COMMENT) ??
    match(cursor, 'word', POSTGRES_WORD) ??
    scanPostgresOperator(cursor)
  );
}

/** `a=-1` is `a = -1`: a name ends in + or - only if it has a character that SQL lacks. */
function scanPostgresOperator(cursor: Cursor): Scanned | undefined {
  const run = match(cursor, 'symbol', POSTGRES_OPERATOR);
  if (!run) return undefined;
  const operator = cursor.text.slice(cursor.start, run[1]);
  if (/[~!@#%^&|`?]/.test(operator)) return run;
  return ['symbol', cursor.start + Math.max(1, operator.replace(/[+-]+$/, '').length)];
}

const SPACE = /[ \t\n\r\f\v\ufeff]+/y;
const NUMBER =
  /0x[\da-f_]+|0b[01_]+|0o[0-7_]+|(?:\d[\d_]*(?:\.(?!\.)[\d_]*)?|\.\d[\d_]*)(?:e[+-]?\d+)?/iy;

function scanCommon(cursor: Cursor): Scanned {
  const { text, start, dialect, last } = cursor;
  const character = text.charAt(start);
  if (character === "'") return scanQuoted(text, start, 'string', dialect.backslashEscapes);
  if (dialect.identifierQuotes.includes(character)) return scanQuoted(text, start, 'quoted', false);
  // MySQL allows t.2fa, where the dot qualifies a name.
  const qualifies =
    dialect.name === 'mysql' && character === '.' && last?.end === start && last.kind !== 'symbol';
  return (qualifies ? undefined : match(cursor, 'number', NUMBER)) ?? ['symbol', start + 1];
}

function scanQuoted(text: string, open: number, kind: TokenKind, escapes: boolean): Scanned {
  const quote = text[open];
  for (let index = open + 1; index < text.length; index++) {
    if (escapes && text[index] === '\\') index++;
    else if (text[index] === quote && text[++index] !== quote) return [kind, index];
  }
  return ['unclosed', text.length];
}

function scanUntil(text: string, from: number, closer: string, kind: TokenKind): Scanned {
  const close = text.indexOf(closer, from);
  return close < 0 ? ['unclosed', text.length] : [kind, close + closer.length];
}

function scanNestedComment(text: string, start: number): Scanned {
  const delimiter = /\/\*|\*\//g;
  delimiter.lastIndex = start;
  let depth = 0;
  for (let found = delimiter.exec(text); found; found = delimiter.exec(text)) {
    depth += found[0] === '/*' ? 1 : -1;
    if (depth === 0) return ['comment', delimiter.lastIndex];
  }
  return ['unclosed', text.length];
}
