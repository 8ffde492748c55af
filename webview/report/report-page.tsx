import './report.css';
import type { VNode } from 'preact';
import { ENGINE_NAMES } from '../../src/db/link';
import { KIND_NAMES, type Report } from '../../src/pagination/report';
import { describeTotal } from '../../src/pagination/verdict';
import { capitalize } from '../../src/text/format';
import type { ReportView } from '../../src/vscode/messages';
import { CopyableSql } from '../copyable';
import { useChoice } from '../host';
import { Sentences } from '../sentences';
import { Icon, Tabs } from '../toolkit';
import { DepthChart } from './depth-chart';
import { IndexPane } from './index-pane';
import { SuggestionPane } from './suggestion-pane';

const ICONS: Record<Report['status'], string> = {
  improved: 'pass-filled',
  'no-gain': 'info',
  refused: 'circle-slash',
};

export function ReportPage({ view }: { readonly view: ReportView }): VNode {
  const { report, connection } = view;
  return (
    <>
      <h1 class={report.status}>
        <Icon name={ICONS[report.status]} />
        <span>{report.status === 'refused' ? `No rewrite: ${report.reason}` : report.reason}</span>
      </h1>
      <p class="muted">
        {connection.name} · {ENGINE_NAMES[report.server.engine]} {report.server.version}
      </p>
      {report.status === 'refused' ? <Refused report={report} /> : <Evidence view={view} />}
      {report.total && (
        <>
          <h2>Total</h2>
          <p>{describeTotal(report.total)}</p>
          <CopyableSql sql={report.total.sql} label="Copy Count" />
        </>
      )}
    </>
  );
}

function Refused({ report }: { readonly report: Report }): VNode {
  return (
    <>
      <h2>What would make a rewrite possible</h2>
      <p>{report.remedy}</p>
      <h2>The query</h2>
      <pre>{report.original.sql}</pre>
    </>
  );
}

function Evidence({ view }: { readonly view: ReportView }): VNode {
  const { suggestions, findings, depths } = view.report;
  const best = suggestions.find(({ recommended }) => recommended) ?? suggestions[0];
  const [active, setActive] = useChoice<string>('suggestion', best?.kind ?? '');
  const tabs = suggestions.map((suggestion, index) => ({
    id: suggestion.kind,
    title: capitalize(KIND_NAMES[suggestion.kind]),
    content: () =>
      suggestion.index ? (
        <IndexPane report={view.report} suggestion={suggestion} />
      ) : (
        <SuggestionPane view={view} index={index} />
      ),
  }));
  return (
    <>
      <Tabs label="Suggestions" tabs={tabs} active={active} onChange={setActive} />
      {depths.length > 1 && (
        <>
          <h2>Time against page depth</h2>
          <DepthChart report={view.report} />
        </>
      )}
      {findings.length > 0 && (
        <>
          <h2>Also found</h2>
          <Sentences items={findings.map(({ message }) => message)} />
        </>
      )}
    </>
  );
}
