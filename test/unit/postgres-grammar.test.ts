import { loadModule, parseSync, scanSync } from 'libpg-query';
import { beforeAll, expect, test } from 'vitest';
import { POSTGRES } from '../../src/sql/dialect';
import { readSources } from '../../src/sql/from';
import { nameOf } from '../../src/sql/names';
import { readOrderBy } from '../../src/sql/order-by';
import { readPaging } from '../../src/sql/paging';
import { readSelect } from '../../src/sql/select';
import { tokenize } from '../../src/sql/tokenize';
import { readStatement } from '../../src/sql/tree';
import { casesFor } from '../support/cases';
import { generateCount, generatePage } from '../support/generate-pages';
import { Random } from '../support/random';

// libpg-query is PostgreSQL's own scanner and grammar, and the oracle for ours.
beforeAll(() => loadModule());

const PIECES = [
  ...String.raw`a B_1 é a$b "x""y" 'it''s' '\' E'\'' e'\\' $$;$$ $t$ $$ $t$ 1 1.5 .5 1e-3 $1 + - * / < > = <= <> != ~ !~* || :: ->> #> @> ( ) [ ] , ;`.split(
    ' ',
  ),
  ...['-- c\n', '/* a /* b */ c */', "/* ' */"],
];

test('tokens start and end where PostgreSQL says', () => {
  const random = new Random(1);
  let compared = 0;
  for (let round = 0; round < 5000; round++) {
    const text = random
      .times(1, 8, () => random.pick(PIECES) + random.pick(['', ' ', ' ']))
      .join('');
    // We read a prefix as part of its string, and these as a driver's placeholders.
    if (/[bnx]'|@\w|:\w|\$\d+[\w$é]|'\s*(--.*)?\n\s*'/i.test(text.replaceAll('::', ''))) continue;
    let theirs: string[];
    try {
      theirs = scanSync(text).tokens.map(({ start, end }) =>
        Buffer.from(text).subarray(start, end).toString(),
      );
    } catch {
      continue;
    }
    compared++;
    expect(
      tokenize(text, POSTGRES).flatMap((token) => (token.kind === 'space' ? [] : token.text)),
      text,
    ).toEqual(theirs);
  }
  expect(compared).toBeGreaterThan(2500);
});

/* eslint-disable @typescript-eslint/no-explicit-any */
function tablesOf(item: any): unknown[] {
  if (item.JoinExpr) return [...tablesOf(item.JoinExpr.larg), ...tablesOf(item.JoinExpr.rarg)];
  const { relname, alias } = item.RangeVar ?? item.RangeSubselect;
  return [[relname, alias?.aliasname]];
}

function theirClauses(sql: string) {
  const whole = (parseSync(sql).stmts![0].stmt as any).SelectStmt;
  const first = whole.larg ?? whole;
  return {
    aliases: first.targetList.map(({ ResTarget }: any) => ResTarget.name),
    tables: (first.fromClause ?? []).flatMap(tablesOf),
    has: [
      first.distinctClause,
      first.whereClause,
      first.groupClause,
      first.havingClause,
      whole.larg,
      whole.withClause,
      whole.limitCount,
      whole.limitOffset,
    ].map(Boolean),
    sort: (whole.sortClause ?? []).map(({ SortBy }: any) => {
      const descending = SortBy.sortby_dir === 'SORTBY_DESC';
      return [
        descending,
        SortBy.sortby_nulls === 'SORTBY_NULLS_DEFAULT'
          ? descending
          : SortBy.sortby_nulls === 'SORTBY_NULLS_FIRST',
      ];
    }),
  };
}

function ourClauses(sql: string) {
  const select = readSelect(readStatement(sql, POSTGRES).nodes, POSTGRES);
  const paging = select.paging && readPaging(select.paging);
  return {
    aliases: select.items.map(({ alias }) => alias),
    tables: (select.from ? readSources(select.from, POSTGRES) : []).map(({ path, alias }) =>
      [path.at(-1), alias].map((name) => name && nameOf(name, POSTGRES)),
    ),
    has: [
      select.distinct,
      select.where,
      select.groupBy,
      select.having,
      select.setOperator,
      select.with,
      paging?.limit,
      paging?.offset,
    ].map(Boolean),
    sort: (select.orderBy ? readOrderBy(select.orderBy, POSTGRES) : []).map(
      ({ descending, nullsFirst }) => [descending, nullsFirst],
    ),
  };
}

const AWKWARD = [
  'SELECT a IS DISTINCT FROM b, t.limit, 1 AS from, EXTRACT(year FROM d) y FROM t',
  'SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY a), rank() OVER w FROM t WINDOW w AS (ORDER BY b) ORDER BY 1',
  'SELECT CASE WHEN a THEN 1 END, a COLLATE "C", b ISNULL, left(c, 1) "Order" FROM ONLY s.t LEFT JOIN u ON left(a, 1) = b',
  'WITH RECURSIVE c(n) AS NOT MATERIALIZED (SELECT 1), d AS (SELECT 2) SELECT n FROM c OFFSET 1',
];

test('clauses are where PostgreSQL says', () => {
  const random = new Random(2);
  const generated = Array.from({ length: 2000 }, () => generatePage(random, 'postgres')).flatMap(
    (page) => [`${page.sorted} ${page.paging}`, generateCount(random, page)],
  );
  const cases = ['cases.sql', 'shapes.sql']
    .flatMap((file) => casesFor('postgres', file))
    .filter(({ params }) => !params);
  for (const sql of [...AWKWARD, ...cases.map((each) => each.sql), ...generated]) {
    expect(ourClauses(sql), sql).toEqual(theirClauses(sql));
  }
});
