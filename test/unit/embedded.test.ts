import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hintsFor } from '../../src/pagination/hints';
import { embeddedQueriesIn } from '../../src/sources/code/embedded-query';
import { LANGUAGES } from '../../src/sources/code/languages';
import { writeBack } from '../../src/sources/code/write-back';
import { MYSQL, POSTGRES } from '../../src/sql/dialect';
import { Renderer } from '../../src/sql/render';
import { readStatement, wholeOf } from '../../src/sql/tree';

const find = (language: string, code: string) =>
  embeddedQueriesIn(code, LANGUAGES[language]!, () => POSTGRES);

function templateOf(sql: string) {
  const statement = readStatement(sql, POSTGRES);
  return new Renderer(statement).template([wholeOf(statement)]);
}

/** Applies a rewrite to the first query in the code. */
function apply(language: string, code: string, rewrite: (sql: string) => string) {
  const [query] = find(language, code);
  const original = templateOf(query.sql);
  const result = writeBack(
    query,
    original,
    templateOf(rewrite(original.sql)),
    LANGUAGES[language]!,
    POSTGRES,
  );
  return 'code' in result
    ? code.slice(0, query.start) + result.code + code.slice(query.end)
    : result.obstacle;
}

const addJoin = (sql: string) => sql.replace('FROM t', `FROM t\nJOIN "u" ON x = 'y'`);

test.each<[language: string, code: string, sql: string, applied: string]>([
  [
    'typescript',
    "const r = /['\"]/; // it's\nq(`SELECT a FROM t\nWHERE b = ${f({ c: '}' })} AND d = '${user.name}'`)",
    'SELECT a FROM t\nWHERE b = :c AND d = :name',
    "const r = /['\"]/; // it's\nq(`SELECT a FROM t\nJOIN \"u\" ON x = 'y'\nWHERE b = ${f({ c: '}' })} AND d = '${user.name}'`)",
  ],
  [
    'javascript',
    "q('SELECT a ' +\n  \"FROM t WHERE b = $1 LIMIT \" + page.size + ' OFFSET ' + (n * 2), [b])",
    'SELECT a FROM t WHERE b = $1 LIMIT :size OFFSET :n',
    "q('SELECT a FROM t JOIN \"u\" ON x = \\'y\\' WHERE b = $1 LIMIT ' + page.size + ' OFFSET ' + (n * 2), [b])",
  ],
  [
    'php',
    "<p>It's</p><?php $s = <<<SQL\n  SELECT a FROM t WHERE b = {$this->b} LIMIT $limit\n  SQL;",
    '  SELECT a FROM t WHERE b = :b LIMIT :limit',
    "<p>It's</p><?php $s = <<<SQL\n  SELECT a FROM t JOIN \"u\" ON x = 'y' WHERE b = {$this->b} LIMIT $limit\n  SQL;",
  ],
  [
    'php',
    "<?php q('SELECT a FROM t WHERE b LIKE \\'%' . $q . '%\\' LIMIT ' . (int) $n);",
    'SELECT a FROM t WHERE b LIKE :q LIMIT :n',
    "<?php q('SELECT a FROM t JOIN \"u\" ON x = \\'y\\' WHERE b LIKE \\'%' . $q . '%\\' LIMIT ' . (int) $n);",
  ],
  [
    'python',
    'q(("SELECT a "  # why\n   f"FROM t WHERE b = \'{{1}}\' LIMIT {limit}"))',
    "SELECT a FROM t WHERE b = '{1}' LIMIT :limit",
    'q((f"SELECT a FROM t JOIN \\"u\\" ON x = \'y\' WHERE b = \'{{1}}\' LIMIT {limit}"))',
  ],
  [
    'python',
    'q("""\n  SELECT a FROM t WHERE b = %(b)s\n""", v)',
    '\n  SELECT a FROM t WHERE b = %(b)s\n',
    'q("""\n  SELECT a FROM t\nJOIN "u" ON x = \'y\' WHERE b = %(b)s\n""", v)',
  ],
  [
    'ruby',
    'Post.find_by_sql(<<~SQL.squish)\n  SELECT a FROM t\n  LIMIT #{per_page}\nSQL\n',
    '  SELECT a FROM t\n  LIMIT :per_page',
    'Post.find_by_sql(<<~SQL.squish)\n  SELECT a FROM t\nJOIN "u" ON x = \'y\'\n  LIMIT #{per_page}\nSQL\n',
  ],
  [
    'java',
    'char c = \'"\'; q("SELECT a " + "FROM t LIMIT " + page.getSize());',
    'SELECT a FROM t LIMIT :getsize',
    'char c = \'"\'; q("SELECT a FROM t JOIN \\"u\\" ON x = \'y\' LIMIT " + page.getSize());',
  ],
  [
    'java',
    'q("""\n  SELECT a FROM t LIMIT ?\n  """);',
    '  SELECT a FROM t LIMIT ?\n  ',
    'q("""\n  SELECT a FROM t\nJOIN "u" ON x = \'y\' LIMIT ?\n  """);',
  ],
  [
    'go',
    'q := fmt.Sprintf(`SELECT a FROM t LIMIT %d OFFSET %d`, n, m)',
    'SELECT a FROM t LIMIT :value OFFSET :value_2',
    'q := fmt.Sprintf(`SELECT a FROM t JOIN "u" ON x = \'y\' LIMIT %d OFFSET %d`, n, m)',
  ],
  [
    'csharp',
    'Q($@"SELECT ""a"" FROM t WHERE b = @b LIMIT {take}");',
    'SELECT "a" FROM t WHERE b = @b LIMIT :take',
    'Q($@"SELECT ""a"" FROM t JOIN ""u"" ON x = \'y\' WHERE b = @b LIMIT {take}");',
  ],
])('%s, case %#', (language, code, sql, applied) => {
  expect(find(language, code).map((query) => query.sql)).toEqual([sql]);
  expect(apply(language, code, addJoin)).toBe(applied);
});

test('Apply gives way to Copy where the string cannot take the rewrite', () => {
  expect(apply('typescript', 'q(`SELECT a FROM t ORDER BY ${column}`)', addJoin)).toContain(
    'builds part of this SQL',
  );
  expect(
    apply('go', 'fmt.Sprintf("SELECT a FROM t LIMIT %d OFFSET %d")', (sql) =>
      sql.replace(/(LIMIT \S+) (.*)/, '$2 $1'),
    ),
  ).toContain('another order');
  expect(apply('java', 'q("SELECT a FROM t LIMIT ?")', (sql) => `${sql} OFFSET ?`)).toContain(
    'other values',
  );
  expect(apply('go', 'q(`SELECT a FROM t`)', (sql) => `${sql} WHERE a = '\`'`)).toContain(
    'cannot hold',
  );
});

test('what is written into a JavaScript string is what JavaScript reads', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a\'"`\\${}\n%#é') });
  const property = fc.property(text, fc.constantFrom('"', "'", '`'), (value, quote) => {
    const rewritten = `SELECT ${POSTGRES.quoteText(value)} FROM t`;
    const code = apply('javascript', `${quote}SELECT a FROM t${quote}`, () => rewritten);
    expect(new Function(`return ${code}`)()).toBe(rewritten);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each<[string, string[]]>([
  ['SELECT a FROM t ORDER BY a LIMIT 5000, 20', ['deepOffset']],
  ['SELECT * FROM (SELECT t.id FROM t LIMIT 20 OFFSET ?) x', ['missingOrderBy']],
  [
    'SELECT COUNT(*) FROM (SELECT DISTINCT id FROM (SELECT id FROM t ORDER BY a) x) y',
    ['nestedCount'],
  ],
  ['SELECT a FROM t ORDER BY a LIMIT 20 OFFSET 40', []],
  ['SELECT a FROM t LIMIT 1', []],
  ["SELECT 'LIMIT 5000, 20' FROM t", []],
  ['SELECT COUNT(*) FROM (SELECT a FROM t GROUP BY a) x', []],
  ['SELECT COUNT(*) FROM (SELECT a FROM t LIMIT 1000) x', []],
  ['SELECT a FROM (t LIMIT 5000, 20', []],
])('hints for %s', (sql, codes) => {
  expect(hintsFor(sql, MYSQL).map(({ code }) => code)).toEqual(codes);
});
