import { flatten, sum, type PlanNode, type Step } from './model';
import { splitTime } from './self-times';

/** Numbers the steps, and works out each one's own share of time, cost and buffers. */
export function toNodes(root: Step): PlanNode {
  const timings = splitTime(root);
  let nextId = 0;
  const convert = (step: Step): PlanNode => {
    const { inclusiveMs, ownMs, mayOmitChildren, approximate, children, ...facts } = step;
    const timing = timings.get(step);
    const node: PlanNode = {
      id: nextId++,
      ...facts,
      totalMs: timing && round(timing.total),
      selfMs: timing && round(Math.min(timing.self, timing.total)),
      approximate: timing?.approximate || undefined,
      selfCost: ownShare(step, (each) => each.cost),
      selfBuffers: ownShare(step, (each) => each.buffers),
      children: children.map(convert),
    };
    return Object.fromEntries(
      Object.entries(node).filter(([, value]) => value !== undefined),
    ) as unknown as PlanNode;
  };
  return convert(root);
}

function ownShare(step: Step, measure: (step: Step) => number | undefined): number | undefined {
  const inclusive = (each: Step): number => measure(each) ?? sum(each.children.map(inclusive));
  const total = measure(step);
  return total === undefined
    ? undefined
    : round(Math.max(0, total - sum(step.children.map(inclusive))));
}

function round(value: number): number {
  return Number(value.toFixed(9));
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
