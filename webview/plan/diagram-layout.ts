import { hierarchy, tree, type HierarchyPointNode } from 'd3-hierarchy';
import { scaleLog } from 'd3-scale';
import type { PlanNode } from '../../src/plan/model';

export const CARD = { width: 216, height: 74 };
const GAP = { x: 20, y: 38 };

/** x and y are the middle of a card's top edge. */
export type Placed = HierarchyPointNode<PlanNode>;

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export interface Layout {
  readonly cards: readonly Placed[];
  readonly bounds: Box;
  readonly edgeWidth: (node: PlanNode) => number;
}

/** The rows that a step hands to its parent, over all loops. */
export function rowsOut({
  actualRows,
  estimatedRows,
  loops = 1,
  keptShare = 1,
  children,
}: PlanNode): number | undefined {
  const rows = actualRows ?? estimatedRows;
  if (rows === undefined)
    return children.length === 1 && children[0] ? rowsOut(children[0]) : undefined;
  return Math.round(rows * loops * keptShare);
}

export function layOut(root: PlanNode, isOpen: (node: PlanNode) => boolean): Layout {
  const place = tree<PlanNode>()
    .nodeSize([CARD.width + GAP.x, CARD.height + GAP.y])
    .separation(() => 1);
  const cards = place(hierarchy(root, (node) => (isOpen(node) ? node.children : []))).descendants();
  const most = (value: (card: Placed) => number): number =>
    cards.reduce((largest, card) => Math.max(largest, value(card)), 0);
  // Row counts span many orders of magnitude, and a linear width would show only the largest.
  const width = scaleLog(
    [
      1,
      Math.max(
        1000,
        most(({ data }) => rowsOut(data) ?? 0),
      ),
    ],
    [1, 18],
  ).clamp(true);
  const margin = CARD.width / 2 + 16;
  return {
    cards,
    edgeWidth: (node) => width(Math.max(1, rowsOut(node) ?? 1)),
    bounds: {
      left: -most(({ x }) => -x) - margin,
      right: most(({ x }) => x) + margin,
      top: -16,
      bottom: most(({ y }) => y) + CARD.height + 24,
    },
  };
}

export function isInside({ x, y }: Placed, box: Box): boolean {
  return (
    x + CARD.width / 2 >= box.left &&
    x - CARD.width / 2 <= box.right &&
    y + CARD.height >= box.top &&
    y <= box.bottom
  );
}

/**
 * Whether the edge from a card to its parent shows in the box. Edges to many distant siblings lie on
 * top of each other, so the outermost one stands for them all.
 */
export function edgeShows(card: Placed, box: Box): boolean {
  const { x, y, parent } = card;
  if (!parent || y < box.top || parent.y > box.bottom) return false;
  const reach = 2 * (box.right - box.left);
  const isDistant = x < box.left - reach || x > box.right + reach;
  const isOutermost = card === parent.children?.[0] || card === parent.children?.at(-1);
  return (
    Math.max(x, parent.x) >= box.left - CARD.width &&
    Math.min(x, parent.x) <= box.right + CARD.width &&
    (!isDistant || isOutermost)
  );
}
