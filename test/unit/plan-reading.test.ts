import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AssayError } from '../../src/errors';
import { comparePlans } from '../../src/plan/compare';
import { flatten, propertyOf } from '../../src/plan/model';
import { readPlan } from '../../src/plan/read-plan';
import { MAX_PLAN_DEPTH } from '../../src/plan/readers/line';
import { openSavedPlan, writeSavedPlan } from '../../src/plan/saved-plan';
import { expectTimesToAddUp, outlineOf } from '../support/plan-checks';

const read = (text: string) => readPlan({ text });
const selfTimes = (text: string) => flatten(read(text).root).map(({ selfMs }) => selfMs);

const POSTGRES = `Hash Join  (cost=1.50..40.25 rows=12 width=8) (actual time=0.500..9.000 rows=10 loops=1)
  Hash Cond: (o."Customer Id" = c.id)
  ->  Seq Scan on "Order Items" o  (cost=0.00..30.00 rows=900 width=8) (actual time=0.010..5.000 rows=1000 loops=1)
        Filter: (note <> 'a (b'::text)
  ->  Hash  (cost=1.20..1.20 rows=20 width=4) (actual time=1.000..1.000 rows=20 loops=1)
        Buckets: 1024  Batches: 1  Memory Usage: 9kB
        ->  Index Only Scan Backward using c_pkey on shop.customers c  (cost=0.00..1.20 rows=20 width=4) (actual time=0.010..0.250 rows=20 loops=1)
Planning Time: 0.100 ms
Execution Time: 9.100 ms`;

const MYSQL = `-> Nested loop inner join  (cost=4.5 rows=9) (actual time=0.2..9 rows=9 loops=1)
    -> Table scan on a  (cost=1.2 rows=9) (actual time=0.1..1 rows=10 loops=1)
    -> Single-row index lookup on b using PRIMARY (id=a.b_id)  (cost=0.25 rows=1) (actual time=0.4..0.5 rows=0.9 loops=10)`;

const JSON_PLAN = JSON.stringify(
  [
    {
      Plan: {
        'Node Type': 'Warp Scan',
        Flux: { Level: 3 },
        'Actual Total Time': 2,
        'Actual Loops': 1,
        Filter: "a = 'x+'",
      },
    },
  ],
  undefined,
  2,
);

const each = (text: string, change: (line: string, index: number) => string) =>
  text.split('\n').map(change).join('\n');
const hardWrap = (text: string, width: number) =>
  each(text, (line) => line.match(new RegExp(`.{1,${width}}`, 'g'))?.join('\n') ?? '');
const wordWrap = (text: string, width: number) =>
  each(text, (line) =>
    line.replace(new RegExp(`(?=.{${width + 1}})(.{30,${width}}) `, 'g'), '$1\n'),
  );
const psql = (text: string) =>
  `shop=# explain analyze\nshop-# select 1;\n   QUERY PLAN\n${'-'.repeat(40)}\n${each(text, (line) => ` ${line}`)}\n(9 rows)\n\nTime: 9 ms\nshop=# `;
const logged = (text: string) =>
  `2026-03-02 10:15:01 UTC [57] LOG:  duration: 9.1 ms  plan:\n${each(text, (line) => `\t${line}`)}\n2026-03-02 10:15:02 UTC [57] LOG:  checkpoint starting`;

test('a text plan gives its steps, names and times', () => {
  expect(outlineOf(read(POSTGRES))).toEqual([
    ['Hash Join', undefined, undefined, 12, 10, 3, 2],
    ['Seq Scan', 'Order Items', undefined, 900, 1000, 5, 0],
    ['Hash', undefined, undefined, 20, 20, 0.75, 1],
    ['Index Only Scan', 'customers', 'c_pkey', 20, 20, 0.25, 0],
  ]);
  expect(selfTimes(MYSQL)).toEqual([3, 1, 5]);
});

describe('as people paste it', () => {
  test.each<[string, string, string]>([
    ['psql', POSTGRES, psql(POSTGRES)],
    [
      'psql, expanded',
      POSTGRES,
      each(POSTGRES, (line, index) => `-[ RECORD ${index + 1} ]-----\nQUERY PLAN | ${line}`),
    ],
    [
      'psql, wrapped',
      POSTGRES,
      each(POSTGRES, (line) => ` ${line.match(/.{1,50}/g)!.join('.\n.')}`),
    ],
    [
      'pgAdmin',
      POSTGRES,
      `"QUERY PLAN"\n${each(POSTGRES, (line) => `"${line.replaceAll('"', '""')}"`)}`,
    ],
    ['a mail', POSTGRES, wordWrap(POSTGRES, 72)],
    ['a web page', POSTGRES, POSTGRES.replaceAll('  ', '\u00a0 ')],
    ['auto_explain', POSTGRES, logged(`Query Text: SELECT 1\nFROM t\n${POSTGRES}`)],
    [
      'syslog',
      POSTGRES,
      each(
        logged(POSTGRES),
        (line, index) =>
          `Mar  2 10:15:01 db postgres[57]: [5-${index}] ${line.replace('\t', '#011')}`,
      ),
    ],
    ['docker compose', POSTGRES, each(logged(POSTGRES), (line) => `db-1  | ${line}`)],
    [
      'csvlog',
      POSTGRES,
      `2026-03-02,"app",LOG,00000,"duration: 9.1 ms  plan:\n${POSTGRES.replaceAll('"', '""')}",,,,"psql"`,
    ],
    [
      'jsonlog',
      POSTGRES,
      JSON.stringify({ timestamp: 'x', message: `duration: 9.1 ms  plan:\n${POSTGRES}` }),
    ],
    ['JSON in psql', JSON_PLAN, psql(JSON_PLAN.replaceAll('\n', '   +\n'))],
    [
      'JSON from auto_explain',
      JSON_PLAN,
      logged(
        JSON.stringify({ 'Query Text': 'SELECT 1', ...JSON.parse(JSON_PLAN)[0] }, undefined, 2),
      ),
    ],
    ['JSON from a driver', JSON_PLAN, JSON.stringify([{ 'QUERY PLAN': JSON.parse(JSON_PLAN) }])],
    [
      'mysql, with a query on several lines',
      MYSQL,
      `mysql> EXPLAIN ANALYZE SELECT *\n    -> FROM a\n    -> Limit 5\\G\n*** 1. row ***\nEXPLAIN: ${MYSQL}\n\n1 row in set (0.01 sec)`,
    ],
    ['mysql --batch', MYSQL, `EXPLAIN\n${MYSQL.replaceAll('\n', '\\n')}\\n`],
    ['MySQL in a mail', MYSQL, wordWrap(MYSQL, 72)],
  ])('%s', (_name, clean, pasted) => {
    expect(outlineOf(read(pasted))).toEqual(outlineOf(read(clean)));
  });

  test('in a terminal of any width', () => {
    for (let width = 50; width < 140; width++) {
      expect(outlineOf(read(hardWrap(psql(POSTGRES), width))), `width ${width}`).toEqual(
        outlineOf(read(POSTGRES)),
      );
      expect(outlineOf(read(hardWrap(MYSQL, width))), `width ${width}`).toEqual(
        outlineOf(read(MYSQL)),
      );
    }
  });

  test('the query above it is kept', () => {
    expect([
      read(psql(POSTGRES)).sql,
      read(logged(`Query Text: SELECT 1\n${POSTGRES}`)).sql,
    ]).toEqual(['select 1', 'SELECT 1']);
  });
});

test('an unknown step and an unknown property are kept', () => {
  expect(read(JSON_PLAN).root).toMatchObject({ operation: 'Warp Scan', kind: 'other', totalMs: 2 });
  expect(propertyOf(read(JSON_PLAN).root, 'Flux.Level')).toBe('3');
  const { root } = read(
    '{"query_block": {"warp_join": {"depth": 2, "table": {"table_name": "t", "access_type": "warp"}}}}',
  );
  expect(flatten(root).map(({ operation }) => operation)).toEqual([
    'Query block',
    'warp_join',
    'warp',
  ]);
});

test("a CTE's time comes off the scans that read it, and an InitPlan's off the step that uses $1, not $10", () => {
  expect(
    selfTimes(`Append (actual time=0..100 rows=2 loops=1)
  CTE x
    ->  Function Scan on f (actual time=0..60 rows=1 loops=1)
  InitPlan 2 (returns $1)
    ->  Result (actual time=0..20 rows=1 loops=1)
  ->  CTE Scan on x (actual time=0..64 rows=1 loops=1)
  ->  Seq Scan on a (actual time=0..10 rows=1 loops=1)
        Filter: (v = $10)
  ->  Seq Scan on b (actual time=0..25 rows=1 loops=1)
        Filter: (v = $1)`),
  ).toEqual([1, 60, 20, 4, 10, 5]);
});

test('a step that was timed once keeps its time, and one rounded over many loops gives way', () => {
  expect(
    selfTimes(`Nested Loop (actual time=0..50 rows=1 loops=1)
  ->  Seq Scan on a (actual time=0..35 rows=10000 loops=1)
  ->  Seq Scan on b (actual time=0..0.002 rows=0 loops=10000)`),
  ).toEqual([0, 35, 15]);
});

test('parallel time is shared among the processes that ran the step, and is marked', () => {
  const { root } = read(`Gather (actual time=0..100 rows=3 loops=1)
  Workers Launched: 2
  ->  Parallel Bitmap Heap Scan on t (actual time=0..90 rows=1 loops=3)
        ->  Bitmap Index Scan on i (actual time=0..30 rows=3 loops=1)`);
  expect(flatten(root).map(({ selfMs, approximate }) => [selfMs, approximate])).toEqual([
    [10, undefined],
    [60, true],
    [30, undefined],
  ]);
});

test('times add up, however they contradict each other', () => {
  const step = fc.record({
    depth: fc.nat(4),
    ms: fc.option(fc.nat(1000)),
    loops: fc.constantFrom(1, 1, 3, 1000),
    kind: fc.nat(5),
  });
  const property = fc.property(fc.array(step, { minLength: 1, maxLength: 15 }), (steps) => {
    const open: { Plans: object[] }[] = [];
    for (const { depth, ms, loops, kind } of steps) {
      const traits = [
        {},
        { 'Subplan Name': 'CTE x' },
        { 'Subplan Name': 'InitPlan 1' },
        { 'Node Type': 'CTE Scan', 'CTE Name': 'x' },
        { Filter: '(InitPlan 1).col1' },
        { 'Node Type': 'Gather' },
      ];
      const node = {
        'Node Type': 'Result',
        'Actual Loops': loops,
        'Actual Total Time': ms ?? undefined,
        ...traits[kind],
        Plans: [],
      };
      open.length = Math.min(open.length, depth + 1);
      open.at(-1)?.Plans.push(node);
      open.push(node);
    }
    expectTimesToAddUp(read(JSON.stringify([{ Plan: open[0] }])));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test.each<[string, string, RegExp]>([
  ['prose', '\n\nSort the list, please.', /^Line 3: this is not a plan\. We read PostgreSQL/],
  ['a query', 'SELECT 1', /^Line 1: this is a query/],
  ['other JSON', '{"name": "x"}', /^Line 1: this is not a plan/],
  ['nothing', ' ', /empty/],
  ['text cut in a step', POSTGRES.slice(0, 150), /^Line 3: the plan is cut off/],
  [
    'text cut after a step',
    POSTGRES.split('\n').slice(0, 4).join('\n'),
    /^Line 4: the plan is cut off/,
  ],
  ['a tree cut in a step', MYSQL.slice(0, -12), /^Line 3: the plan is cut off/],
  ['JSON cut short', JSON_PLAN.slice(0, 60), /^Line 5: the plan is cut off/],
  ['damaged JSON', JSON_PLAN.replace('"Level": 3', '"Level" 3'), /^Line 6: the JSON is damaged/],
  [
    'a table cut in a row',
    '| id | select_type | table | type | rows | Extra |\n|  1 | SIMPLE      | t',
    /^Line 2: the plan is cut off/,
  ],
])('%s gets a message', (_name, text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('text cut anywhere is read or refused, and never crashes', () => {
  for (const whole of [psql(POSTGRES), MYSQL, JSON_PLAN]) {
    for (let at = 0; at < whole.length; at++) {
      for (const text of [whole.slice(0, at), whole.slice(at)]) {
        try {
          read(text);
        } catch (error) {
          expect(error, text).toBeInstanceOf(AssayError);
        }
      }
    }
  }
});

test('depth has a limit', () => {
  const tree = (depth: number) =>
    Array.from(
      { length: depth },
      (_, level) => `${' '.repeat(level)}-> Stream results  (cost=1 rows=1)`,
    ).join('\n');
  const json = (depth: number) =>
    `{"Plan":${'{"Node Type":"Result","Plans":['.repeat(depth)}${']}'.repeat(depth)}}`;
  for (const make of [tree, json]) {
    expect(flatten(read(make(MAX_PLAN_DEPTH)).root)).toHaveLength(MAX_PLAN_DEPTH);
    expect(() => read(make(MAX_PLAN_DEPTH + 10))).toThrow('deeper than the limit');
  }
});

test('a plan saved in format 1 opens, and one from a later format says so', () => {
  const saved = { title: 'Joins', engine: 'mysql', sql: 'SELECT 1', text: MYSQL } as const;
  const format1 = `{"format": "sqlassay-plan", "formatVersion": 1, "title": "Joins", "engine": "mysql", "sql": "SELECT 1", "text": ${JSON.stringify(MYSQL)}}`;
  expect([openSavedPlan(format1, 'x'), openSavedPlan(writeSavedPlan(saved), 'x')]).toEqual([
    saved,
    saved,
  ]);
  expect(() => openSavedPlan(format1.replace('1,', '2,'), 'x')).toThrow('newer');
});

test('a comparison lines up the steps on one table, and marks what changed', () => {
  const before = read('Limit\n  ->  Sort\n        ->  Seq Scan on posts');
  const after = read(
    'Limit\n  ->  Nested Loop\n        ->  Index Scan using i on posts\n        ->  Seq Scan on tags',
  );
  expect(
    comparePlans(before.root, after.root).map(({ change, before, after }) => [
      change,
      before?.node.operation,
      after?.node.operation,
    ]),
  ).toEqual([
    ['same', 'Limit', 'Limit'],
    ['removed', 'Sort', undefined],
    ['added', undefined, 'Nested Loop'],
    ['changed', 'Seq Scan', 'Index Scan'],
    ['added', undefined, 'Seq Scan'],
  ]);
});
