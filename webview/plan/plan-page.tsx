import type { VNode } from 'preact';
import type { PlanView } from '../../src/vscode/messages';
import { PlanTree } from './plan-tree';

export function PlanPage({ view }: { readonly view: PlanView }): VNode {
  return (
    <>
      <h1>{view.title}</h1>
      {view.sql && <pre>{view.sql}</pre>}
      <h2>Plan</h2>
      <PlanTree plan={view.plan} label="Plan" />
    </>
  );
}
