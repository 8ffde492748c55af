import { present } from '../../errors';
import { flatten, type Reading, type Step } from '../model';
import { numberOf } from './json-values';
import { describeOperation, relateToChildren } from './mysql-operation';

const NUMBER = '\\d+(?:\\.\\d+)?(?:e[+-]?\\d+)?';
const ESTIMATE = new RegExp(`\\((?:cost=(?:(${NUMBER})\\.\\.)?(${NUMBER}) )?rows=(${NUMBER})\\)`);
const ACTUAL = new RegExp(
  `\\(actual time=(${NUMBER})\\.\\.(${NUMBER}) rows=(${NUMBER}) loops=(${NUMBER})\\)`,
);
const NEVER = '(never executed)';

/** EXPLAIN FORMAT=TREE and EXPLAIN ANALYZE: a step on each line, behind an indented arrow. */
export function readMysqlTree(lines: readonly string[]): Reading {
  const roots: Step[] = [];
  const open: { indent: number; step: Step }[] = [];
  for (const line of lines) {
    const indent = line.indexOf('->');
    if (indent < 0) continue;
    const step = readLine(line.slice(indent + 2).trim());
    while ((open.at(-1)?.indent ?? -1) >= indent) open.pop();
    (open.at(-1)?.step.children ?? roots).push(step);
    open.push({ indent, step });
  }
  return { engine: 'mysql', root: joinRoots(roots), properties: [] };
}

/** Subqueries of the select list are printed beside the main plan, and are not in its time. */
export function joinRoots(roots: Step[]): Step {
  const root: Step =
    roots.length === 1
      ? present(roots[0])
      : { operation: 'Query', kind: 'query', properties: [], children: roots };
  flatten(root).forEach(relateToChildren);
  return root;
}

function readLine(line: string): Step {
  const [estimate = '', startupCost, cost, estimatedRows] = ESTIMATE.exec(line) ?? [];
  const [actual = '', firstRowMs, lastRowMs, actualRows, loopCount] = ACTUAL.exec(line) ?? [];
  const description = line.replace(estimate, '').replace(actual, '').replace(NEVER, '').trim();
  const loops = line.includes(NEVER) ? 0 : numberOf(loopCount);
  const properties: [string, string | undefined][] = [
    ['Operation', description],
    ['First row cost', startupCost],
    ['Cost', cost],
    ['Estimated rows', estimatedRows],
    ['First row (ms)', firstRowMs],
    ['Last row (ms)', lastRowMs],
    ['Actual rows', actualRows],
    ['Loops', loopCount],
  ];
  return {
    ...describeOperation(description),
    estimatedRows: numberOf(estimatedRows),
    actualRows: loops === 0 ? 0 : numberOf(actualRows),
    loops,
    cost: numberOf(cost),
    inclusiveMs: loops === undefined ? undefined : (numberOf(lastRowMs) ?? 0) * loops,
    properties: properties.filter((each): each is [string, string] => each[1] !== undefined),
    children: [],
  };
}
