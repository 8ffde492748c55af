import { propertyOf, sum, type Reading, type Step, type StepKind } from '../model';
import {
  isObject,
  numberOf,
  objectsIn,
  propertiesOf,
  stringOf,
  type JsonObject,
} from './json-values';
import { describeAccess } from './mysql-access';

/** The keys under which MySQL's JSON version 1 and MariaDB's JSON nest one step in another. */
const WRAPPERS = new Map<string, [operation: string, kind: StepKind]>([
  ['query_block', ['Query block', 'query']],
  ['union_result', ['Union', 'append']],
  ['recursive_union', ['Recursive union', 'append']],
  ['intersect_result', ['Intersect', 'append']],
  ['except_result', ['Except', 'append']],
  ['ordering_operation', ['Order', 'other']],
  ['grouping_operation', ['Group', 'aggregate']],
  ['duplicates_removal', ['Remove duplicates', 'distinct']],
  ['windowing', ['Window', 'window']],
  ['window_functions_computation', ['Window', 'window']],
  ['buffer_result', ['Temporary table', 'materialize']],
  ['temporary_table', ['Temporary table', 'materialize']],
  ['filesort', ['Sort', 'sort']],
  ['read_sorted_file', ['Read sorted rows', 'other']],
  ['materialized', ['Materialize', 'materialize']],
  ['materialized_from_subquery', ['Materialize', 'materialize']],
  ['expression_cache', ['Subquery cache', 'cache']],
  ['subquery_cache', ['Subquery cache', 'cache']],
  ['block-nl-join', ['Buffered join', 'other']],
  ['range-checked-for-each-record', ['Range checked for each row', 'other']],
]);

const MARIADB_KEYS =
  /"(r_\w+|query_optimization|filesort|temporary_table|block-nl-join|materialized)":/;

export function readMysqlBlocks(document: JsonObject): Reading {
  const text = JSON.stringify(document);
  // Only MySQL quotes `filtered`. Old versions of it lack cost_info.
  const isMariadb =
    MARIADB_KEYS.test(text) || !/"cost_info"|"using_\w+":false|"cacheable"|"filtered":"/.test(text);
  const [root = readWrapper('query_block', {})] = stepsUnder('query_block', document.query_block);
  return {
    engine: isMariadb ? 'mariadb' : 'mysql',
    root,
    planningMs: numberOf(objectsIn(document.query_optimization)[0]?.r_total_time_ms),
    executionMs: root.inclusiveMs,
    properties: propertiesOf(document, (key) => key === 'query_block'),
  };
}

/** A key that we do not know still counts as a step if a known one lies below it. */
function holdsSteps(key: string, value: unknown): boolean {
  if (typeof value !== 'object') return false;
  if (key === 'table' || key === 'nested_loop' || WRAPPERS.has(key)) return true;
  return objectsIn(value).some((each) =>
    Object.entries(each).some((entry) => holdsSteps(...entry)),
  );
}

function childrenOf(object: JsonObject): Step[] {
  return Object.entries(object).flatMap(([key, value]) =>
    holdsSteps(key, value) ? stepsUnder(key, value) : [],
  );
}

function stepsUnder(key: string, value: unknown): Step[] {
  if (isObject(value)) return [key === 'table' ? readTable(value) : readWrapper(key, value)];
  const steps = objectsIn(value).flatMap((item) => {
    // An item's own keys, such as `dependent`, describe the step inside it.
    const properties = propertiesOf(item, (name) => holdsSteps(name, item[name]));
    const role = key.endsWith('subqueries') ? subqueryRole(item) : undefined;
    return childrenOf(item).map((step): Step => ({
      ...step,
      role,
      properties: [...properties, ...step.properties],
    }));
  });
  const joined = key === 'nested_loop' || key === 'duplicates_removal' ? joinTables(steps) : steps;
  return key === 'duplicates_removal' ? [{ ...readWrapper(key, {}), children: joined }] : joined;
}

function subqueryRole(item: JsonObject): Step['role'] {
  const block = objectsIn(item.query_block)[0];
  const cached = 'expression_cache' in item || 'subquery_cache' in item;
  return item.dependent === true || cached || (numberOf(block?.r_loops) ?? 1) > 1
    ? 'per-row'
    : 'once';
}

export function joinTables(steps: Step[]): Step[] {
  if (steps.length < 2) return steps;
  return [{ operation: 'Nested loop', kind: 'nested-loop', properties: [], children: steps }];
}

function readWrapper(key: string, object: JsonObject): Step {
  const isFilesort = key === 'ordering_operation' && object.using_filesort === true;
  const [operation, kind]: [string, StepKind] = isFilesort
    ? ['Sort', 'sort']
    : (WRAPPERS.get(key) ?? [key, 'other']);
  const [costs] = objectsIn(object.cost_info);
  const ms = numberOf(object.r_total_time_ms);
  // A sort that reads a table is timed with that read. One that sorts a temporary table is not.
  const timedAlone = kind === 'sort' && !('table' in object);
  return {
    operation,
    kind,
    detail:
      stringOf(object.sort_key ?? object.message ?? object.table_name) ?? selectNumber(object),
    filter: stringOf(object.attached_condition ?? object.having_condition),
    actualRows: numberOf(object.r_rows) ?? perLoop(object.r_output_rows, object.r_loops),
    loops: numberOf(object.r_loops),
    cost: numberOf(costs?.query_cost ?? object.cost),
    ...(timedAlone ? { ownMs: ms } : { inclusiveMs: ms, mayOmitChildren: true }),
    properties: propertiesOf(object, (name) => holdsSteps(name, object[name])),
    children:
      kind === 'sort' && ms !== undefined && !timedAlone
        ? childrenOf(object).map(withoutOtherTime)
        : childrenOf(object),
  };
}

/** A table's "other" time is whatever passed between two of its rows, which under a sort is the sorting. */
function withoutOtherTime(table: Step): Step {
  return { ...table, ownMs: numberOf(propertyOf(table, 'r_table_time_ms')) ?? table.ownMs };
}

function selectNumber(object: JsonObject): string | undefined {
  return 'select_id' in object ? `select #${stringOf(object.select_id)}` : undefined;
}

function perLoop(total: unknown, loops: unknown): number | undefined {
  const rows = numberOf(total);
  return rows === undefined ? undefined : rows / (numberOf(loops) || 1);
}

export function readTable(table: JsonObject): Step {
  const relation = stringOf(table.table_name);
  const children = childrenOf(table);
  const access = describeAccess(
    stringOf(table.access_type ?? table.message) ?? 'Table',
    relation,
    table.using_index === true,
  );
  const [costs] = objectsIn(table.cost_info);
  const ownCost = costs
    ? sum([numberOf(costs.read_cost), numberOf(costs.eval_cost)])
    : numberOf(table.cost);
  const percent = numberOf(table.r_filtered ?? table.filtered);
  const times = [table.r_table_time_ms, table.r_other_time_ms, table.r_total_time_ms].map(numberOf);
  return {
    ...access,
    ...(children.some(({ kind }) => kind === 'materialize') && { kind: 'result-scan' }),
    relation,
    index: stringOf(table.key),
    detail: stringOf(table.index_condition ?? table.used_key_parts),
    filter: stringOf(table.attached_condition),
    estimatedRows: numberOf(table.rows ?? table.rows_examined_per_scan),
    actualRows: numberOf(table.r_rows),
    keptShare: percent === undefined || percent >= 100 ? undefined : percent / 100,
    loops: numberOf(table.r_loops),
    cost: ownCost === undefined ? undefined : ownCost + sum(children.map(costOf)),
    buffers: numberOf(objectsIn(table.r_engine_stats)[0]?.pages_accessed),
    ownMs: times.some((ms) => ms !== undefined) ? sum(times) : undefined,
    properties: propertiesOf(table, (name) => holdsSteps(name, table[name])),
    children,
  };
}

function costOf(step: Step): number {
  return step.cost ?? sum(step.children.map(costOf));
}
