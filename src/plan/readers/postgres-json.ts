import { sum, type Reading, type Step, type StepKind } from '../model';
import { numberOf, objectsIn, propertiesOf, stringOf, type JsonObject } from './json-values';

const KINDS: [RegExp, StepKind][] = [
  [/(Seq|Sample) Scan/, 'table-scan'],
  [/Bitmap Index Scan/, 'bitmap-index-scan'],
  [/Bitmap Heap Scan/, 'bitmap-heap-scan'],
  [/Index Only Scan/, 'index-only-scan'],
  [/Index Scan|Tid( Range)? Scan/, 'index-scan'],
  [/(CTE|Subquery|WorkTable|Tuplestore) Scan/, 'result-scan'],
  [/Nested Loop/, 'nested-loop'],
  [/Hash.* Join/, 'hash-join'],
  [/Merge.* Join/, 'merge-join'],
  [/Hash$/, 'hash'],
  [/Sort$/, 'sort'],
  [/Aggregate$|^Group$/, 'aggregate'],
  [/^Unique$/, 'distinct'],
  [/^WindowAgg$/, 'window'],
  [/^Limit$/, 'limit'],
  [/^Materialize$/, 'materialize'],
  [/^(Memoize|Result Cache)$/, 'cache'],
  [/Append$|Recursive Union/, 'append'],
  [/^Gather/, 'gather'],
  [/^(ModifyTable|Insert|Update|Delete|Merge)$/, 'modify'],
];

const DETAILS = [
  'Index Cond',
  'Hash Cond',
  'Merge Cond',
  'Join Filter',
  'Sort Key',
  'Group Key',
  'Recheck Cond',
];
const REMOVALS = ['Filter', 'Join Filter', 'Index Recheck'].map((by) => `Rows Removed by ${by}`);
const BLOCKS = [
  'Shared Hit',
  'Shared Read',
  'Local Hit',
  'Local Read',
  'Temp Read',
  'Temp Written',
];

/** Reads the object that holds "Plan". The text format is brought to this shape too. */
export function readPostgresJson(document: JsonObject): Reading {
  const [plan = document] = objectsIn(document.Plan);
  return {
    engine: 'postgres',
    root: readStep(plan, 1),
    planningMs: numberOf(document['Planning Time']),
    executionMs: numberOf(document['Execution Time'] ?? document['Total Runtime']),
    properties: plan === document ? [] : propertiesOf(document, (key) => key === 'Plan'),
  };
}

/** `processes` is how many ran this part of the plan side by side. */
function readStep(node: JsonObject, processes: number): Step {
  const operation = stringOf(node['Node Type']) ?? 'Unknown';
  const kind = KINDS.find(([pattern]) => pattern.test(operation))?.[1] ?? 'other';
  const loops = numberOf(node['Actual Loops']);
  const msPerLoop = numberOf(node['Actual Total Time']);
  // A step that only one worker reached has one loop, and its time is not to be shared out.
  const sharers = Math.max(1, Math.min(loops ?? 1, processes));
  const total = (keys: string[]): number | undefined =>
    keys.some((key) => key in node) ? sum(keys.map((key) => numberOf(node[key]))) : undefined;
  const subplanName = stringOf(node['Subplan Name']);
  return {
    operation,
    kind,
    relation: stringOf(node['Relation Name'] ?? node['CTE Name'] ?? node['Function Name']),
    alias: stringOf(node.Alias),
    index: stringOf(node['Index Name']),
    detail: DETAILS.map((key) => stringOf(node[key])).find(Boolean),
    filter: stringOf(node.Filter ?? node['Join Filter']),
    role: roleOf(subplanName, stringOf(node['Parent Relationship'])),
    subplanName,
    estimatedRows: numberOf(node['Plan Rows']),
    actualRows: numberOf(node['Actual Rows']),
    rowsRemoved: total(REMOVALS),
    loops,
    cost: numberOf(node['Total Cost']),
    buffers: total(BLOCKS.map((name) => `${name} Blocks`)),
    inclusiveMs: msPerLoop === undefined ? undefined : (msPerLoop * (loops ?? 1)) / sharers,
    approximate: sharers > 1,
    properties: propertiesOf(node, (key) => key === 'Plans' || key === 'Node Type'),
    children: objectsIn(node.Plans).map((child) =>
      readStep(child, kind === 'gather' ? processesBelow(node, child) : processes),
    ),
  };
}

/** The leader may or may not take part, so the child's loops tell better than the worker count. */
function processesBelow(gather: JsonObject, child: JsonObject): number {
  const perGather =
    (numberOf(child['Actual Loops']) ?? 1) / (numberOf(gather['Actual Loops']) || 1);
  return Math.min(perGather, (numberOf(gather['Workers Launched']) ?? Infinity) + 1);
}

function roleOf(name: string | undefined, relationship: string | undefined): Step['role'] {
  if (name?.startsWith('CTE ')) return 'cte';
  const word = relationship ?? name ?? '';
  if (word.startsWith('InitPlan')) return 'once';
  return word.startsWith('SubPlan') ? 'per-row' : undefined;
}
