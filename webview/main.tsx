import '@vscode/codicons/dist/codicon.css';
import './base.css';
import { render } from 'preact';
import { receiveViews } from './host';
import { PlanPage } from './plan/plan-page';
import { ReportPage } from './report/report-page';

const main = document.body.appendChild(document.createElement('main'));

receiveViews((view) =>
  render(view.kind === 'report' ? <ReportPage view={view} /> : <PlanPage view={view} />, main),
);
