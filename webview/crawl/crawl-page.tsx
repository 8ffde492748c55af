import './crawl.css';
import type { VNode } from 'preact';
import type { CrawlReports, Report, ReportName, StoredCrawl } from '../../src/crawl/model';
import { formatCount, plural } from '../../src/text/format';
import type { CrawlView } from '../../src/vscode/crawl/view';
import { ResultGrid } from '../grid/result-grid';
import { send, useChoice } from '../host';
import { Sentences } from '../sentences';
import { Button, Icon } from '../toolkit';
import { SlowListings } from './slow-listings';

const ENDINGS: Record<Exclude<StoredCrawl['outcome'], 'complete'>, string> = {
  cancelled: 'was cancelled',
  'page-limit': 'reached its limit on pages',
  'time-limit': 'reached its limit on time',
  unfinished: 'is still running, or lost its connection',
};

export function CrawlPage({ view }: { readonly view: CrawlView }): VNode {
  const { connection, table, notes = [], found } = view;
  const crawl = found?.crawl;
  return (
    <div class="full-height crawl">
      <h1>
        {crawl
          ? `${plural(crawl.pages, 'URL')} from ${crawl.start}, ${formatCount(crawl.broken)} broken`
          : 'Crawl Reports'}
      </h1>
      <div class="actions">
        <span class="muted place">
          {connection.name} · {table} ·{' '}
          {crawl
            ? `to depth ${crawl.depth} · started ${crawl.startedAt.replace(/\.\d+/, '')}`
            : 'rows are not kept when the window closes'}
        </span>
        <Button primary={!found} onClick={() => send({ type: 'read-again' })}>
          Read Again
        </Button>
        {crawl && <Button onClick={() => send({ type: 'crawl-again' })}>Crawl Again</Button>}
      </div>
      {crawl && crawl.outcome !== 'complete' && (
        <p role="alert">
          <Icon name="warning" /> This crawl {ENDINGS[crawl.outcome]}. The reports cover only what
          was stored.
        </p>
      )}
      {notes.length > 0 && <Sentences items={notes} />}
      {found && <Reports found={found} />}
    </div>
  );
}

function Reports({ found: { reports, slowListings } }: { readonly found: CrawlReports }): VNode {
  const [chosen, choose] = useChoice<ReportName>('report', 'broken-links');
  const report = reports.find(({ name }) => name === chosen);
  return (
    <div class="reports">
      <nav aria-label="Reports">
        {reports.map(({ name, title, total }) => (
          <button key={name} aria-pressed={name === chosen} onClick={() => choose(name)}>
            <span>{title}</span>{' '}
            <span class="number">
              {formatCount(name === 'slow-listings' ? slowListings.length : total)}
            </span>
          </button>
        ))}
      </nav>
      <div key={chosen} class="report">
        {chosen === 'slow-listings' && <SlowListings listings={slowListings} />}
        {report && <Rows report={report} />}
      </div>
    </div>
  );
}

function Rows({ report }: { readonly report: Report }): VNode {
  const { name, title, sql, columns, rows, total } = report;
  const count = plural(total, 'row');
  return (
    <>
      <ResultGrid
        label={title}
        ifEmpty="None among the pages that were crawled."
        result={{ names: columns, rows, capped: rows.length < total, ms: 0 }}
        status={rows.length < total ? `The first ${formatCount(rows.length)} of ${count}` : count}
      >
        <Button onClick={() => send({ type: 'open-report-sql', report: name })}>
          Open SQL in Editor
        </Button>
      </ResultGrid>
      <pre class="sql" role="region" aria-label="SQL" tabIndex={0}>
        {sql}
      </pre>
    </>
  );
}
