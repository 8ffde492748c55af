import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PlanFinding } from '../../src/plan/model';
import { formatPercent } from '../../src/text/format';
import { CopyButton } from '../copyable';
import { inEditor, send } from '../host';
import { Button } from '../toolkit';

const SHOWN_AT_FIRST = 3;

export function Findings({
  findings,
  onShow,
}: {
  readonly findings: readonly PlanFinding[];
  readonly onShow: (nodeId: number) => void;
}): VNode | null {
  const [count, setCount] = useState(SHOWN_AT_FIRST);
  if (findings.length === 0) return null;
  return (
    <section aria-label="Findings">
      <ol class="findings">
        {findings.slice(0, count).map(({ code, nodeId, share, evidence, nextStep, sql }) => (
          <li key={`${code} ${nodeId}`}>
            <strong class="number" title="Its part of the whole plan">
              {formatPercent(share)}
            </strong>
            <span>
              <button class="link" title="Show the step" onClick={() => onShow(nodeId)}>
                {evidence}
              </button>{' '}
              {nextStep}
            </span>
            {code === 'offset-rows' && inEditor && (
              <Button primary onClick={() => send({ type: 'optimize-plan' })}>
                Optimize Pagination
              </Button>
            )}
            {sql && <CopyButton text={sql} label="Copy DDL" />}
          </li>
        ))}
      </ol>
      {findings.length > count && (
        <button class="link" onClick={() => setCount(Infinity)}>
          Show {findings.length - count} more
        </button>
      )}
    </section>
  );
}
