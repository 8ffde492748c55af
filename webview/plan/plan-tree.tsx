import './plan.css';
import type { VNode } from 'preact';
import { costliestStep } from '../../src/plan/metrics';
import { titleOf, type Plan, type PlanNode } from '../../src/plan/model';
import { describeRows } from '../../src/plan/wording';
import { formatMs } from '../../src/text/format';
import { Icon } from '../toolkit';

export function PlanTree({ plan, label }: { readonly plan: Plan; readonly label: string }): VNode {
  const costliest = costliestStep(plan.root);
  const step = (node: PlanNode): VNode => (
    <li key={node.id}>
      <div class={node === costliest ? 'step costliest' : 'step'}>
        {titleOf(node)}
        {node === costliest && (
          <strong>
            <Icon name="flame" /> {node.selfMs === undefined ? 'costliest' : 'slowest'}
          </strong>
        )}
        <div class="muted">
          {node.selfMs !== undefined && `${formatMs(node.selfMs)} · `}
          {describeRows(node)}
        </div>
      </div>
      {node.children.length > 0 && <ul>{node.children.map(step)}</ul>}
    </li>
  );
  return (
    <ul class="plan-tree" aria-label={label}>
      {step(plan.root)}
    </ul>
  );
}
