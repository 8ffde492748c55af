import { flatten, sum, type Plan, type PlanFinding, type PlanNode } from '../model';
import { filesortOrTemporary } from './filesort-or-temporary';
import { heapFetches } from './heap-fetches';
import { joinWithoutIndex } from './join-without-index';
import { misestimate } from './misestimate';
import { offsetRows } from './offset-rows';
import { rowsInAll, isScan, type Context, type Rule } from './rule';
import { spill } from './spill';
import { subqueryPerRow } from './subquery-per-row';
import { wastefulScan } from './wasteful-scan';

const RULES: readonly Rule[] = [
  offsetRows,
  joinWithoutIndex,
  wastefulScan,
  subqueryPerRow,
  spill,
  filesortOrTemporary,
  heapFetches,
  misestimate,
];

const LEAST_SHARE = 0.01;

/** What is worth a look, the largest share of the time first. */
export function findingsOf(plan: Omit<Plan, 'findings'>): PlanFinding[] {
  const nodes = flatten(plan.root);
  const context = contextOf(plan, nodes);
  const findings = nodes.flatMap((node) =>
    node.loops === 0
      ? []
      : RULES.flatMap((rule) => rule(node, context) ?? []).map((found) => ({
          ...found,
          nodeId: node.id,
          message: `${found.evidence} ${found.nextStep}`,
        })),
  );
  return findings.filter(({ share }) => share >= LEAST_SHARE).sort((a, b) => b.share - a.share);
}

/** A plan that was not run is weighed by its cost, and one with no cost by the rows that it reads. */
function contextOf(plan: Omit<Plan, 'findings'>, nodes: readonly PlanNode[]): Context {
  const measures = [
    (node: PlanNode) => node.selfMs,
    (node: PlanNode) => node.selfCost,
    (node: PlanNode) => (isScan(node) ? rowsInAll(node) : 0),
  ];
  const own = measures.find((measure) => sum(nodes.map(measure)) > 0) ?? (() => 0);
  const totals = new Map<PlanNode, number>();
  const parents = new Map<PlanNode, PlanNode>();
  for (const node of nodes.toReversed()) {
    totals.set(node, (own(node) ?? 0) + sum(node.children.map((child) => totals.get(child))));
    for (const child of node.children) parents.set(child, node);
  }
  const whole = totals.get(plan.root) || Infinity;
  return {
    plan,
    parentOf: (node) => parents.get(node),
    ownShare: (node) => (own(node) ?? 0) / whole,
    totalShare: (node) => (totals.get(node) ?? 0) / whole,
  };
}
