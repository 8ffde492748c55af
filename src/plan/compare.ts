import { diffArrays } from 'diff';
import type { PlanNode } from './model';

export interface PlacedStep {
  readonly node: PlanNode;
  readonly depth: number;
}

export interface StepPair {
  readonly change: 'same' | 'changed' | 'added' | 'removed';
  readonly before?: PlacedStep;
  readonly after?: PlacedStep;
}

/** Parents before their children. The children of a node that is not `isOpen` are left out. */
export function withDepths(
  root: PlanNode,
  isOpen: (node: PlanNode) => boolean = () => true,
): PlacedStep[] {
  const steps: PlacedStep[] = [];
  const pending = [{ node: root, depth: 0 }];
  for (let step = pending.pop(); step; step = pending.pop()) {
    steps.push(step);
    for (const node of isOpen(step.node) ? step.node.children.toReversed() : [])
      pending.push({ node, depth: step.depth + 1 });
  }
  return steps;
}

/** Lines up two plans. Two reads of one table match, even if one is a scan and the other a lookup. */
export function comparePlans(before: PlanNode, after: PlanNode): StepPair[] {
  const [left, right] = [withDepths(before), withDepths(after)];
  const keysOf = (steps: readonly PlacedStep[]): string[] =>
    steps.map(({ node }) => subjectOf(node));
  // Plans with nothing in common are not worth the search.
  const runs = diffArrays(keysOf(left), keysOf(right), { maxEditLength: 3000 }) ?? [
    { count: left.length, removed: true, added: false },
    { count: right.length, removed: false, added: true },
  ];
  let [nextLeft, nextRight] = [0, 0];
  return runs.flatMap(({ count, added, removed }) =>
    Array.from({ length: count }, (): StepPair => {
      if (added) return { change: 'added', after: right[nextRight++] };
      if (removed) return { change: 'removed', before: left[nextLeft++] };
      const [one, other] = [left[nextLeft++], right[nextRight++]];
      const isSame =
        one?.node.operation === other?.node.operation && one?.node.index === other?.node.index;
      return { change: isSame ? 'same' : 'changed', before: one, after: other };
    }),
  );
}

function subjectOf({ relation, kind, operation }: PlanNode): string {
  if (relation) return `table ${relation}`;
  if (kind === 'nested-loop' || kind.endsWith('-join')) return 'join';
  return kind === 'other' ? operation : kind;
}
