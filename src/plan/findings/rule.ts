import { rowsHandled } from '../metrics';
import { flatten, type Plan, type PlanFinding, type PlanNode } from '../model';

/** A table with fewer rows is cheap to read whatever the plan does. */
export const SMALL_TABLE = 1000;
/** And fewer rows than this, over all loops, are not worth anyone's time. */
export const LITTLE_WORK = 5000;

export interface Context {
  readonly plan: Omit<Plan, 'findings'>;
  readonly parentOf: (node: PlanNode) => PlanNode | undefined;
  /** The step's part of the whole, from 0 to 1: by itself, and with all below it. */
  readonly ownShare: (node: PlanNode) => number;
  readonly totalShare: (node: PlanNode) => number;
}

/** A rule looks at one step, and says what is wrong with it, with the evidence and the next step. */
export type Rule = (
  node: PlanNode,
  context: Context,
) => Omit<PlanFinding, 'nodeId' | 'message'> | undefined;

/** For each loop: as measured, or else as expected. */
export function rowsPerLoop(node: PlanNode): number {
  return node.actualRows === undefined
    ? (node.estimatedRows ?? 0)
    : node.actualRows + (node.rowsRemoved ?? 0);
}

export function rowsInAll(node: PlanNode): number {
  return rowsHandled(node) ?? node.estimatedRows ?? 0;
}

export function inputsOf({ children }: PlanNode): PlanNode[] {
  return children.filter(({ role }) => !role);
}

/** The rows that flow into a step, where steps between have no figures of their own. */
export function rowsInto(node: PlanNode): number {
  const out = (step: PlanNode): number => {
    if (step.actualRows === undefined && step.estimatedRows === undefined) return rowsInto(step);
    return (step.actualRows ?? step.estimatedRows ?? 0) * (step.loops ?? 1) * (step.keptShare ?? 1);
  };
  return Math.round(inputsOf(node).reduce((most, input) => Math.max(most, out(input)), 0));
}

export function isScan({ kind }: PlanNode): boolean {
  return ['table-scan', 'index-scan', 'index-only-scan', 'bitmap-heap-scan'].includes(kind);
}

export function firstTableUnder(node: PlanNode): string | undefined {
  return flatten(node).find(isScan)?.relation;
}

/** "about", for a figure that the planner only expects. */
export function about({ actualRows }: PlanNode): string {
  return actualRows === undefined ? 'about ' : '';
}
