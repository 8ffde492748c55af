import { formatCount, formatPercent } from '../../text/format';
import type { PlanNode } from '../model';
import { indexAdvice } from './index-advice';
import { isUnindexedInnerSide } from './join-without-index';
import {
  about,
  isScan,
  LITTLE_WORK,
  rowsInAll,
  rowsPerLoop,
  SMALL_TABLE,
  type Context,
  type Rule,
} from './rule';

const MOST = 0.8;

/** A scan that reads many rows and keeps few. */
export const wastefulScan: Rule = (node, context) => {
  const read = rowsInAll(node);
  if (
    !isScan(node) ||
    read < LITTLE_WORK ||
    rowsPerLoop(node) < SMALL_TABLE ||
    isUnindexedInnerSide(node, context)
  )
    return undefined;
  const { discarded, filter, filterStep } = filteringOf(node, context);
  if (!(discarded >= MOST)) return undefined;
  return {
    code: 'wasteful-scan',
    share: context.ownShare(node) + (filterStep ? context.ownShare(filterStep) : 0),
    evidence: `The scan of ${node.relation} reads ${about(node)}${formatCount(read)} rows and discards ${discarded > 0.99 && discarded < 1 ? 'over 99%' : formatPercent(discarded)} of them.`,
    ...indexAdvice(node, filter, context.plan.engine),
  };
};

function filteringOf(
  node: PlanNode,
  { parentOf }: Context,
): { discarded: number; filter?: string; filterStep?: PlanNode } {
  const parent = parentOf(node);
  // MySQL's tree has the filter as a step of its own.
  if (parent?.kind === 'filter' && parent.children[0] === node) {
    return {
      discarded: 1 - (parent.actualRows ?? parent.estimatedRows ?? NaN) / rowsPerLoop(node),
      filter: parent.filter,
      filterStep: parent,
    };
  }
  const discarded =
    node.keptShare === undefined ? (node.rowsRemoved ?? 0) / rowsPerLoop(node) : 1 - node.keptShare;
  return { discarded, filter: node.filter };
}
