import { flatten, sum, type PlanNode, type Step, type StepFacts } from './model';
import { splitTime } from './self-times';

/** Numbers the steps, and works out each one's own share of time, cost and buffers. */
export function toNodes(root: Step): PlanNode {
  const timings = splitTime(root);
  let nextId = 0;
  const convert = (step: Step): PlanNode => {
    const timing = timings.get(step);
    const node: Partial<Record<keyof PlanNode, unknown>> = { id: nextId++ };
    for (const key of Object.keys(step) as (keyof Step)[]) {
      if (step[key] !== undefined && isFact(key)) node[key] = step[key];
    }
    if (timing) {
      node.totalMs = round(timing.total);
      node.selfMs = round(Math.min(timing.self, timing.total));
      if (timing.approximate) node.approximate = true;
    }
    if (step.cost !== undefined) node.selfCost = ownShare(step, (each) => each.cost);
    if (step.buffers !== undefined) node.selfBuffers = ownShare(step, (each) => each.buffers);
    node.children = step.children.map(convert);
    return node as PlanNode;
  };
  return convert(root);
}

const READERS_OWN = new Set(['inclusiveMs', 'ownMs', 'mayOmitChildren', 'approximate', 'children']);

function isFact(key: keyof Step): key is keyof StepFacts {
  return !READERS_OWN.has(key);
}

function ownShare(step: Step, measure: (step: Step) => number | undefined): number {
  const inclusive = (each: Step): number => measure(each) ?? sum(each.children.map(inclusive));
  return round(Math.max(0, inclusive(step) - sum(step.children.map(inclusive))));
}

function round(value: number): number {
  return Math.round(value * 1e9) / 1e9;
}

/** The step that took most time or, in a plan that was not run, that is expected to cost most. */
export function costliestStep(root: PlanNode): PlanNode | undefined {
  const nodes = flatten(root);
  const measures = [
    (node: PlanNode) => node.selfMs,
    (node: PlanNode) => node.selfCost,
    (node: PlanNode) => (node.relation ? node.estimatedRows : undefined),
  ];
  const measure = measures.find((each) => nodes.some((node) => each(node)));
  return measure && nodes.reduce((a, b) => ((measure(b) ?? 0) > (measure(a) ?? 0) ? b : a));
}

/** Over all loops, and before the step's own filter. */
export function rowsHandled({
  actualRows,
  rowsRemoved = 0,
  loops = 1,
}: PlanNode): number | undefined {
  return actualRows === undefined ? undefined : Math.round((actualRows + rowsRemoved) * loops);
}

export interface RowsRead {
  /** Whole rows, fetched from a table. */
  table: number;
  /** Index entries that needed no row. */
  index: number;
}

export function rowsRead(root: PlanNode): RowsRead | undefined {
  const nodes = flatten(root);
  if (nodes.every(({ actualRows }) => actualRows === undefined)) return undefined;
  const total = (...kinds: PlanNode['kind'][]): number =>
    sum(nodes.filter(({ kind }) => kinds.includes(kind)).map(rowsHandled));
  return {
    table: total('table-scan', 'index-scan', 'bitmap-heap-scan'),
    index: total('index-only-scan'),
  };
}

/** How many rows the planner expects a query to return. */
export function estimatedResultRows(node: PlanNode): number | undefined {
  if (node.estimatedRows !== undefined) return Math.round(node.estimatedRows);
  // MySQL and MariaDB give rows for tables alone: so many for each row of the tables before.
  const expected = (step: PlanNode): number => {
    const inputs = step.children.filter(({ role }) => !role).map(expected);
    if (step.estimatedRows !== undefined) return step.estimatedRows * (step.keptShare ?? 1);
    return inputs.length > 0 ? inputs.reduce((a, b) => a * b) : NaN;
  };
  const rows = expected(node);
  return Number.isNaN(rows) ? undefined : Math.round(rows);
}
