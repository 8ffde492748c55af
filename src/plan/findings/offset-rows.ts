import { formatCount } from '../../text/format';
import { numberOf } from '../readers/json-values';
import { propertyOf, type PlanNode } from '../model';
import { inputsOf, SMALL_TABLE, type Context, type Rule } from './rule';

/** Rows that are produced only for OFFSET to throw away. */
export const offsetRows: Rule = (node, context) => {
  const skipped = skippedBy(node, context);
  if (!(skipped >= SMALL_TABLE)) return undefined;
  const isGuess = context.plan.engine === 'postgres' && node.actualRows === undefined;
  return {
    code: 'offset-rows',
    share: context.totalShare(node),
    evidence: `${isGuess ? 'About ' : ''}${formatCount(skipped)} rows are read only for OFFSET to skip them.`,
    nextStep: 'Run Optimize Pagination on the query, to test a deferred join and a keyset.',
  };
};

function skippedBy(node: PlanNode, { plan }: Context): number {
  const [input] = inputsOf(node);
  if (plan.engine !== 'postgres') {
    const [, both, alone] =
      /^(?:Limit\/Offset \d+\/(\d+)|Offset (\d+))/.exec(`${node.operation} ${node.detail}`) ?? [];
    // The classic formats have no step for LIMIT, so only the query can tell.
    const [, comma, word] =
      (node === plan.root &&
        node.operation === 'Query block' &&
        /\bLIMIT\s+(\d+)\s*,|\bOFFSET\s+(\d+)/i.exec(plan.sql ?? '')) ||
      [];
    const offset = Number(both ?? alone ?? comma ?? word);
    return Math.min(offset, mostRowsUnder(node, offset));
  }
  if (node.kind !== 'limit' || !input) return 0;
  if (node.actualRows !== undefined) return (input.actualRows ?? 0) - node.actualRows;
  // The planner charges the skipped rows to the Limit's start.
  const [start, inputStart] = [node, input].map(
    (each) => numberOf(propertyOf(each, 'Startup Cost')) ?? NaN,
  );
  const fraction =
    (Number(start) - Number(inputStart)) / ((input.cost ?? NaN) - Number(inputStart));
  return Number((Math.min(1, fraction) * (input.estimatedRows ?? 0)).toPrecision(2));
}

/** An OFFSET past the end of a small table skips only what there is. */
function mostRowsUnder(node: PlanNode, enough: number): number {
  if (!(enough > 0)) return 0;
  const own = (node.actualRows ?? node.estimatedRows ?? 0) * (node.loops ?? 1);
  return node.children.reduce((most, child) => Math.max(most, mostRowsUnder(child, enough)), own);
}
