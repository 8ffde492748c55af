import './plan.css';
import type { VNode } from 'preact';
import { summaryOf } from '../../src/plan/wording';
import type { PlanView } from '../../src/vscode/messages';
import { inEditor, send, useChoice } from '../host';
import { Properties } from '../properties';
import { Button, Dropdown, SearchField, Tabs } from '../toolkit';
import { Diagram } from './diagram';
import { diagramAsSvg } from './diagram-shapes';
import { Findings } from './findings';
import { FlameGraph } from './flame-graph';
import { MEASURES } from './measures';
import { StepDetail } from './step-detail';
import { StepTable } from './step-table';
import { useViewer, type Viewer } from './use-viewer';

export function PlanPage({ view: { title, plan } }: { readonly view: PlanView }): VNode {
  const viewer = useViewer(plan);
  const [tab, setTab] = useChoice('tab', 'diagram');
  const about = (): VNode => (
    <div class="frame scrolls about" tabindex={0}>
      {plan.sql ? <pre>{plan.sql}</pre> : <p class="muted">The plan does not hold its query.</p>}
      <Properties list={plan.properties} />
    </div>
  );
  const tabs = [
    { id: 'diagram', title: 'Diagram', content: () => <Diagram viewer={viewer} /> },
    { id: 'table', title: 'Table', content: () => <StepTable viewer={viewer} /> },
    { id: 'flame', title: 'Flame graph', content: () => <FlameGraph viewer={viewer} /> },
    { id: 'about', title: 'Query', content: about },
  ];
  return (
    <>
      <header class="plan-header">
        <div>
          <h1>{title}</h1>
          <p class="muted">{summaryOf(plan)}</p>
        </div>
        {inEditor && (
          <div class="actions">
            <Button onClick={() => send({ type: 'compare' })}>Compare…</Button>
            <Button onClick={() => send({ type: 'save' })}>Save…</Button>
            <Button
              title="Export the diagram"
              onClick={() => send({ type: 'export-svg', svg: diagramAsSvg(viewer) })}
            >
              SVG…
            </Button>
            <Button
              title="Export this viewer as one file"
              onClick={() => send({ type: 'export-html' })}
            >
              HTML…
            </Button>
          </div>
        )}
      </header>
      <Findings findings={plan.findings} onShow={(id) => viewer.select(viewer.nodes[id])} />
      <Toolbar viewer={viewer} />
      <div class="viewer">
        <Tabs label="Views of the plan" tabs={tabs} active={tab} onChange={setTab} />
        <StepDetail node={viewer.selected} root={plan.root} />
      </div>
    </>
  );
}

function Toolbar({ viewer }: { readonly viewer: Viewer }): VNode {
  const { matches, selected, slowest, measures } = viewer;
  const nextMatch = (): void =>
    viewer.select([...matches].find(({ id }) => id > selected.id) ?? [...matches][0]);
  return (
    <div class="actions">
      <SearchField
        label="Search steps"
        value={viewer.search}
        onInput={viewer.setSearch}
        onEnter={nextMatch}
      />
      <span class="muted" role="status">
        {viewer.search.trim() &&
          `${matches.size} found${matches.size > 0 ? ', Enter for the next' : ''}`}
      </span>
      {measures.length > 0 && (
        <Dropdown
          label="Colour by"
          value={viewer.measure}
          options={measures.map((name) => [name, MEASURES[name].label])}
          onChange={viewer.setMeasure}
        />
      )}
      {slowest && (
        <Button onClick={() => viewer.select(slowest)}>
          {slowest.selfMs === undefined ? 'Costliest Step' : 'Slowest Step'}
        </Button>
      )}
    </div>
  );
}
