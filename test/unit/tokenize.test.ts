import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AssayError, Refusal } from '../../src/errors';
import {
  MYSQL,
  mysqlDialect,
  POSTGRES,
  postgresDialect,
  type Dialect,
} from '../../src/sql/dialect';
import { readSources } from '../../src/sql/from';
import { readOrderBy } from '../../src/sql/order-by';
import { readPaging } from '../../src/sql/paging';
import { assertOnlyReads } from '../../src/sql/read-only';
import { selectsIn } from '../../src/sql/select';
import { splitStatements, statementAt } from '../../src/sql/statements';
import { tokenize } from '../../src/sql/tokenize';
import { MAX_NESTING, MAX_STATEMENT_LENGTH, readStatement } from '../../src/sql/tree';

const DIALECTS = [
  POSTGRES,
  postgresDialect(false),
  MYSQL,
  mysqlDialect('ANSI_QUOTES,NO_BACKSLASH_ESCAPES'),
];

const ofKind = (kind: string, text: string, dialect: Dialect) =>
  tokenize(text, dialect).flatMap((token) => (token.kind === kind ? token.text : []));

const PIECES =
  `SELECT FROM WHERE ORDER BY LIMIT OFFSET FETCH WITH AS JOIN LEFT ON USING UNION DISTINCT FORCE INDEX DESC
  NULLS FIRST ( ) (a) (SELECT [ ] , . ; * a b 1 1.e ? $1 :n @v %s %(n)s :: ' '' " \` \\ E' $$ $a$ -- # /* */ = é 😀`.split(
    /\s+/,
  );

const sqlLike = fc
  .array(fc.tuple(fc.constantFrom(...PIECES), fc.constantFrom('', ' ', ' ', ' ', '\n')), {
    maxLength: 30,
    size: 'max',
  })
  .map((pieces) => pieces.flat().join(''));
const anyText = fc.oneof(
  sqlLike,
  sqlLike.map((text) => `SELECT ${text.replace(/['"`$()[\]]|\/\*/g, '')}`),
  fc.string({ unit: 'binary' }),
);

describe('properties', () => {
  const options = { seed: 1, numRuns: 5000 };

  test('tokens join back to the text, and none is empty', () => {
    const property = fc.property(anyText, fc.constantFrom(...DIALECTS), (text, dialect) => {
      const tokens = tokenize(text, dialect);
      expect(tokens.map((token) => token.text).join('')).toBe(text);
      expect(
        tokens.every(({ start, end, text: own }) => own !== '' && text.slice(start, end) === own),
      ).toBe(true);
    });
    fc.assert(property, options);
  });

  test('the reader fails only with a message that is fit to show', () => {
    const property = fc.property(anyText, fc.constantFrom(...DIALECTS), (text, dialect) => {
      try {
        const statement = readStatement(text, dialect);
        for (const { from, orderBy, paging } of selectsIn(statement.nodes, dialect)) {
          if (orderBy) readOrderBy(orderBy, dialect);
          if (paging) readPaging(paging);
          if (from) readSources(from, dialect);
        }
        assertOnlyReads(statement);
      } catch (error) {
        expect(error instanceof AssayError || error instanceof Refusal, String(error)).toBe(true);
      }
    });
    fc.assert(property, options);
  });

  test('quoted text and names are one token, whatever they hold', () => {
    const property = fc.property(anyText, fc.constantFrom(...DIALECTS), (text, dialect) => {
      expect(tokenize(dialect.quoteText(text), dialect).map(({ kind }) => kind)).toEqual([
        'string',
      ]);
      expect(tokenize(dialect.quoteIdentifier(text), dialect).map(({ kind }) => kind)).toEqual([
        'quoted',
      ]);
    });
    fc.assert(property, options);
  });
});

test.each<[Dialect, string, string[]]>([
  [POSTGRES, "a=? AND data ? 'k' AND data ?| b AND first ? 'k' LIMIT ?", ['?', '?']],
  [
    POSTGRES,
    'x::int = :x AND tags[1:n] = tags[:i] AND y % s = %s AND z=%(z)s',
    [':x', ':i', '%s', '%(z)s'],
  ],
  [
    POSTGRES,
    "a=@p1 AND b @> c AND $$ ? $$ = $2 AND '?' = E'\\'?' OFFSET ? ROWS FETCH FIRST ? ROWS",
    ['@p1', '$2', '?', '?'],
  ],
  [MYSQL, "a = @p AND @@sql_mode = (@n := 1) AND b = '\\'?' # ?\nLIMIT ?,?", ['@p', '?', '?']],
])('placeholders: %#', (dialect, text, expected) => {
  expect(ofKind('placeholder', text, dialect)).toEqual(expected);
});

test.each<[Dialect, string, string[]]>([
  [POSTGRES, '/* a /* b */ c */ 1 --x\r2 # 3', ['/* a /* b */ c */', '--x']],
  [MYSQL, '/* a /* b */ 1--1 -- x\n# y', ['/* a /* b */', '-- x', '# y']],
])('comments: %#', (dialect, text, expected) => {
  expect(ofKind('comment', text, dialect)).toEqual(expected);
});

test('statements end at a semicolon or where another SELECT starts', () => {
  const text = "SELECT ';'; -- note\n\nSELECT 1 UNION ALL\nSELECT (SELECT 2)\n\nSELECT 3";
  const cut = ({ start, end } = { start: 0, end: 0 }) => text.slice(start, end);
  expect(splitStatements(text, POSTGRES).map(cut)).toEqual([
    "SELECT ';'",
    'SELECT 1 UNION ALL\nSELECT (SELECT 2)',
    'SELECT 3',
  ]);
  expect(cut(statementAt(text, text.indexOf('note'), POSTGRES))).toBe("SELECT ';'");
  expect(cut(statementAt(text, text.length - 9, POSTGRES))).toBe('SELECT 3');
});

test('size and nesting have limits', () => {
  const nested = (depth: number) => `SELECT ${'('.repeat(depth)}1${')'.repeat(depth)}`;
  expect(readStatement(nested(MAX_NESTING), POSTGRES).nodes).toHaveLength(2);
  expect(() => readStatement(nested(MAX_NESTING + 1), POSTGRES)).toThrow(
    'deeper than the limit of 200',
  );
  expect(() => readStatement(' '.repeat(MAX_STATEMENT_LENGTH + 1), POSTGRES)).toThrow(
    'the limit is 1,000,000',
  );
});
