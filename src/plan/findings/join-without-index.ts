import { formatCount } from '../../text/format';
import { propertyOf, type PlanNode } from '../model';
import { indexAdvice } from './index-advice';
import {
  about,
  inputsOf,
  rowsInto,
  rowsPerLoop,
  SMALL_TABLE,
  type Context,
  type Rule,
} from './rule';

const FEW_PASSES = 5;

/** A join that goes through a whole table again and again, or that MySQL hashes for want of an index. */
export const joinWithoutIndex: Rule = (node, context) => {
  const found = joinAbove(node, context);
  if (!found) return undefined;
  const { join, side, passes } = found;
  const condition = [
    join.filter ?? join.detail,
    side.filter,
    side === node ? undefined : node.filter,
  ]
    .filter(Boolean)
    .map((each) => `(${each})`)
    .join(' AND ');
  const how = passes ? `for each of ${about(node)}${formatCount(passes)} rows` : 'to match them';
  return {
    code: 'join-without-index',
    share: Math.min(1, context.totalShare(side) + context.ownShare(join)),
    evidence: `The join uses no index on ${node.relation}: it goes through ${about(node)}${formatCount(rowsPerLoop(node))} rows ${how}.`,
    ...indexAdvice(node, condition || undefined, context.plan.engine),
  };
};

export function isUnindexedInnerSide(node: PlanNode, context: Context): boolean {
  return joinAbove(node, context) !== undefined;
}

function joinAbove(
  node: PlanNode,
  { parentOf, plan }: Context,
): { join: PlanNode; side: PlanNode; passes?: number } | undefined {
  const readsAll =
    node.kind === 'table-scan' ||
    (plan.engine !== 'postgres' && /^(Covering index|Index) scan$/.test(node.operation));
  if (!readsAll || rowsPerLoop(node) < SMALL_TABLE) return undefined;
  const passesThrough = (step: PlanNode | undefined): step is PlanNode =>
    step !== undefined &&
    (step.kind === 'filter' ||
      step.operation === 'Buffered join' ||
      (step.kind === 'materialize' && plan.engine === 'postgres'));
  let side = node;
  for (
    let above = parentOf(side);
    passesThrough(above) && above.children[0] === side;
    above = parentOf(side)
  )
    side = above;
  const join = parentOf(side);
  const position = join ? inputsOf(join).indexOf(side) : -1;
  if (join?.kind === 'hash-join' && plan.engine === 'mysql' && position === 0)
    return { join, side };
  if (join?.kind !== 'nested-loop' || position < 1) return undefined;

  const isBuffered =
    side.operation === 'Buffered join' || /join buffer/i.test(propertyOf(node, 'Extra') ?? '');
  const outerRows = rowsInto({ ...join, children: inputsOf(join).slice(0, position) });
  const passes =
    isBuffered || side.loops === undefined ? outerRows : side.loops / (join.loops ?? 1);
  return passes >= FEW_PASSES ? { join, side, passes } : undefined;
}
