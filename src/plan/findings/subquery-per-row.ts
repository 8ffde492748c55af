import { formatCount } from '../../text/format';
import type { PlanNode } from '../model';
import { firstTableUnder, inputsOf, rowsInto, SMALL_TABLE, type Context, type Rule } from './rule';

/** A subquery that runs again for each row of the outer query. */
export const subqueryPerRow: Rule = (node, context) => {
  // Under a lateral join, a CTE or an InitPlan runs again for each row too.
  if (node.role !== 'per-row' && !(node.role && node.loops)) return undefined;
  // A cache is asked more often than its subquery runs, and stops counting once it is switched off.
  const measured =
    node.kind === 'cache' ? inputsOf(node)[0]?.loops : (node.loops ?? inputsOf(node)[0]?.loops);
  const runs = measured ?? expectedRuns(node, context);
  if (runs <= SMALL_TABLE) return undefined;
  const table = firstTableUnder(node);
  const parent = context.parentOf(node);
  return {
    code: 'subquery-per-row',
    // An estimate gives the cost of one run, and charges all of them to the outer step.
    share: context.totalShare(measured === undefined && parent ? parent : node),
    evidence: `A subquery${table ? ` on ${table}` : ''} runs once for each row: ${measured === undefined ? 'about ' : ''}${formatCount(runs)} times.`,
    nextStep:
      'Join to a grouped derived table in its place, or cut the outer rows down before it runs.',
  };
};

function expectedRuns(node: PlanNode, { parentOf }: Context): number {
  const parent = parentOf(node);
  // A hashed subplan is run once and kept.
  if (
    !parent ||
    parent.properties.some(([, value]) => value.includes(`hashed ${node.subplanName}`))
  )
    return 0;
  return Math.max(parent.estimatedRows ?? 0, rowsInto(parent));
}
