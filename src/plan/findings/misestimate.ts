import { formatCount, formatFactor } from '../../text/format';
import { propertyOf, type PlanNode } from '../model';
import { inputsOf, isScan, SMALL_TABLE, type Context, type Rule } from './rule';

const FAR_OFF = 10;

/** The lowest step where an estimate goes wrong. The steps above it only inherit the error. */
export const misestimate: Rule = (node, context) => {
  const factor = errorOf(node, context);
  const { actualRows = 0, estimatedRows = 0 } = node;
  if (
    factor < FAR_OFF ||
    Math.max(actualRows, estimatedRows) < SMALL_TABLE ||
    inheritsError(node, context)
  )
    return undefined;
  const isFilter = node.kind === 'filter' && node.children[0] && isScan(node.children[0]);
  const table =
    isScan(node) || node.kind === 'bitmap-index-scan'
      ? (node.relation ?? context.parentOf(node)?.relation)
      : isFilter
        ? node.children[0]?.relation
        : undefined;
  const command = context.plan.engine === 'postgres' ? 'ANALYZE' : 'ANALYZE TABLE';
  return {
    code: 'misestimate',
    // The harm is in what the planner built on the estimate.
    share: context.totalShare(context.parentOf(node) ?? node),
    evidence: `${node.operation}${table ? ` on ${table}` : ''} gave ${formatCount(actualRows)} rows where the planner expected ${formatCount(estimatedRows)}: ${formatFactor(factor)} times off.`,
    nextStep: table
      ? `Its statistics may be stale: run ${command} ${table}. If the error stays, the condition's columns depend on each other or lack a histogram.`
      : `If the statistics are stale, ${command} on its tables will mend this. Otherwise the planner cannot see through its condition.`,
  };
};

/** Both sides count as at least 1, so that no rows at all is not infinitely wrong. */
function errorOf(node: PlanNode, context: Context): number {
  const { actualRows, estimatedRows, operation, kind, loops } = node;
  // These steps report no rows, or have no estimate to speak of.
  if (
    actualRows === undefined ||
    !estimatedRows ||
    loops === 0 ||
    kind === 'modify' ||
    /^Bitmap(And|Or)/.test(operation)
  )
    return 1;
  const ratio = Math.max(1, actualRows) / Math.max(1, estimatedRows);
  return ratio >= 1 ? ratio : 1 / ratio < FAR_OFF || mayStopEarly(node, context) ? 1 : 1 / ratio;
}

function inheritsError(node: PlanNode, context: Context): boolean {
  const sources = node.kind === 'result-scan' && inputsOf(node).length === 0 ? [] : inputsOf(node);
  return sources.some(
    (input) => errorOf(input, context) >= FAR_OFF / 2 || inheritsError(input, context),
  );
}

/** Under a LIMIT, a semi join or a merge join, a step is not asked for all of its rows. */
function mayStopEarly(node: PlanNode, { plan, parentOf }: Context): boolean {
  for (let step: PlanNode | undefined = node; step; step = parentOf(step)) {
    const isPartial = /semi|anti/i.test(`${step.operation} ${propertyOf(step, 'Join Type')}`);
    if (
      step.role ||
      (step !== node && (isPartial || step.kind === 'limit' || step.kind === 'merge-join'))
    )
      return true;
    // The classic formats have no step for LIMIT.
    if (step.operation === 'Query block')
      return !plan.sql || /\b(LIMIT|FETCH|EXISTS|IN)\b/i.test(plan.sql);
    if (step !== node && step.kind === 'hash') return false;
  }
  return false;
}
