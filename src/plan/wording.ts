import { ENGINE_NAMES } from '../db/link';
import { formatCount, formatMs, formatPercent, plural } from '../text/format';
import { flatten, type Plan, type PlanNode, type StepKind } from './model';

/** As in "20 rows × 3 loops (expected 25)". */
export function describeRows({
  actualRows,
  estimatedRows,
  loops = 1,
  keptShare,
}: PlanNode): string {
  if (loops === 0) return 'never run';
  const kept = keptShare === undefined ? '' : `, ${formatPercent(keptShare)} kept`;
  if (actualRows === undefined)
    return estimatedRows === undefined ? '' : `about ${plural(estimatedRows, 'row')}${kept}`;
  const times = loops > 1 ? ` × ${formatCount(loops)} loops` : '';
  const expected = estimatedRows === undefined ? '' : ` (expected ${formatCount(estimatedRows)})`;
  return `${plural(actualRows, 'row')}${times}${expected}${kept}`;
}

/** A derived time is marked, and none is shown finer than servers measure. */
export function describeMs(ms: number | undefined, approximate = false): string {
  return ms === undefined ? '' : `${approximate ? '≈' : ''}${formatMs(Number(ms.toFixed(3)))}`;
}

/** As in "PostgreSQL · ran in 12 ms · planned in 0.2 ms · 4 steps". */
export function summaryOf({ engine, root, executionMs = root.totalMs, planningMs }: Plan): string {
  const wasRun =
    executionMs !== undefined || flatten(root).some(({ actualRows }) => actualRows !== undefined);
  return [
    ENGINE_NAMES[engine],
    executionMs === undefined
      ? wasRun
        ? 'run, but not timed'
        : 'estimated, not run'
      : `ran in ${describeMs(executionMs)}`,
    ...(planningMs === undefined ? [] : [`planned in ${describeMs(planningMs)}`]),
    plural(flatten(root).length, 'step'),
  ].join(' · ');
}

const BY_KIND: Record<StepKind, string> = {
  'table-scan': 'Reads the table row by row, with no index.',
  'index-scan': 'Finds rows through an index, and fetches each one from the table.',
  'index-only-scan':
    'Reads an index that holds every column needed, so the table is rarely or never visited.',
  'bitmap-index-scan':
    'Collects the places of matching rows from an index, without reading the rows.',
  'bitmap-heap-scan': 'Reads the pages that the bitmap below points to, in their order on disk.',
  'result-scan': 'Reads rows that another part of the query produced.',
  'nested-loop': 'For each row of its first input, runs the next input to find the matches.',
  'hash-join': 'Puts one input into a hash table, and looks up each row of the other in it.',
  'merge-join': 'Walks two sorted inputs side by side, and pairs the rows that match.',
  hash: 'Builds the hash table for the join above.',
  sort: 'Sorts its input. It has to read all of it before it gives the first row.',
  aggregate: 'Groups rows, and computes their counts, sums and the like.',
  distinct: 'Removes duplicate rows.',
  window: 'Computes window functions over the rows of each partition.',
  limit: 'Skips the rows before the OFFSET, and stops at the LIMIT.',
  filter: 'Passes on the rows that meet its condition.',
  materialize: 'Stores the rows of its input, to read them again or to work on them.',
  cache: 'Remembers the result for each set of values, and runs its input only for new ones.',
  append: 'Returns the rows of all its inputs together.',
  gather: 'Collects the rows of workers that ran the steps below in parallel.',
  modify: 'Writes the rows that its input produces.',
  query: 'One SELECT of the statement. Its own time is what the steps below do not account for.',
  other: 'SQL Assay has no description of this step. Its properties are as the server gave them.',
};

const BY_OPERATION: [RegExp, string][] = [
  [
    /^Result$|^Rows fetched before/,
    'Computes a row without reading a table, or applies a condition that is checked once.',
  ],
  [/Function Scan/, 'Reads the rows that a function returns.'],
  [/Values Scan/, 'Reads a list of VALUES.'],
  [/Foreign Scan/, 'Fetches rows from another server or a file.'],
  [/^Bitmap(And|Or)/, 'Combines the bitmaps of several indexes.'],
  [/^ProjectSet/, 'Calls a set-returning function in the select list.'],
  [/^LockRows/, 'Locks each row that passes through it.'],
  [/SetOp/, 'Compares two inputs for INTERSECT or EXCEPT.'],
  [/^Stream results/, 'Hands rows on to the next step as they come.'],
  [/^Read sorted rows/, 'Reads rows in the order that the sort below found.'],
  [/^Order$/, 'Returns rows in the order that an index already gives, with no sort.'],
  [
    /^Buffered join/,
    'Collects rows of the earlier tables in a buffer, and compares them all in one pass over this table.',
  ],
];

const BY_ROLE = {
  once: 'It runs once, and its result is kept.',
  'per-row': 'It is a subquery that may run again for each outer row.',
  cte: 'It is a CTE: it runs once, as far as its readers need.',
};

/** What a step does, in a plain sentence or two. */
export function explainStep({ kind, operation, role, loops = 1 }: PlanNode): string {
  const sentence =
    (kind === 'other' && BY_OPERATION.find(([pattern]) => pattern.test(operation))?.[1]) ||
    BY_KIND[kind];
  return role ? `${sentence} ${BY_ROLE[loops > 1 ? 'per-row' : role]}` : sentence;
}
