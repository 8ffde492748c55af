import type { Reading, Step } from '../model';
import { numberOf, objectsIn, propertiesOf, stringOf, type JsonObject } from './json-values';
import { describeOperation, subqueryRoleOf } from './mysql-operation';
import { joinRoots } from './mysql-tree';

/** MySQL's JSON version 2: the TREE format as objects, bare or under `query_plan`. */
export function readMysqlIterators(document: JsonObject): Reading {
  const [top = document] = objectsIn(document.query_plan);
  const { inputs_from_select_list: selectList, ...main } = top;
  return {
    engine: 'mysql',
    root: joinRoots([main, ...objectsIn(selectList)].map(readStep)),
    sql: stringOf(document.query),
    properties: top === document ? [] : propertiesOf(document, (key) => key === 'query_plan'),
  };
}

function readStep(node: JsonObject): Step {
  const text = stringOf(node.operation) ?? 'Unknown';
  const described = describeOperation(text);
  const isInputs = (key: string): boolean => key.startsWith('inputs');
  const loops = numberOf(node.actual_loops);
  const msPerLoop = loops === 0 ? 0 : numberOf(node.actual_last_row_ms);
  const heading = stringOf(node.heading);
  return {
    ...described,
    relation: stringOf(node.table_name) ?? described.relation,
    alias: stringOf(node.alias) ?? described.relation,
    index: stringOf(node.index_name) ?? described.index,
    role: heading?.startsWith('Select #') ? subqueryRoleOf(heading) : described.role,
    subplanName: heading,
    // A subquery's time shows in the step that it hangs on, whichever role it has.
    mayOmitChildren: heading !== undefined,
    estimatedRows: numberOf(node.estimated_rows),
    actualRows: numberOf(node.actual_rows),
    loops,
    cost: numberOf(node.estimated_total_cost),
    inclusiveMs: msPerLoop === undefined ? undefined : msPerLoop * (loops ?? 1),
    properties: propertiesOf(node, isInputs),
    children: Object.keys(node)
      .filter(isInputs)
      .flatMap((key) => objectsIn(node[key]).map(readStep)),
  };
}
