import './replica.css';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { ENGINE_NAMES } from '../../src/db/link';
import type { Finding, Status } from '../../src/replica/model';
import {
  describeAge,
  describeFinding,
  describeLag,
  describeTrend,
} from '../../src/replica/wording';
import type { ReplicaView } from '../../src/vscode/messages';
import { CopyableSql } from '../copyable';
import { send } from '../host';
import { Properties } from '../properties';
import { Button, Icon, Tag } from '../toolkit';
import { LagChart } from './lag-chart';

const ICONS: Record<Status, string> = {
  ok: 'pass-filled',
  warning: 'warning',
  critical: 'error',
  unknown: 'question',
};

export function ReplicaPage({ view }: { readonly view: ReplicaView }): VNode {
  return (
    <>
      {view.servers.map((server) => (
        <Server key={server.node.id} {...server} isLive={view.liveId !== undefined} />
      ))}
    </>
  );
}

function Server({
  node,
  raw,
  history,
  isLive,
}: ReplicaView['servers'][number] & { readonly isLive: boolean }): VNode {
  const { name, status, server, findings, actions } = node;
  return (
    <section class="server">
      <h1 class={status}>
        <Icon name={ICONS[status]} />
        <span>
          {name}: {status}, {describeLag(node)}
        </span>
      </h1>
      <p class="muted">
        {server && `${ENGINE_NAMES[server.engine]} ${server.version} · `}
        {isLive ? <Age since={node.readAt} /> : 'Judged from saved text, which shows one moment.'}
      </p>
      {isLive && (
        <div class="actions">
          {actions.map(({ label }) => (
            <Button key={label} onClick={() => send({ type: 'replica-action', label })}>
              {label}…
            </Button>
          ))}
        </div>
      )}
      {findings.length === 0 && <p>Nothing is wrong.</p>}
      {findings.map((finding, index) => (
        <FindingCard key={index} finding={finding} />
      ))}
      {node.role === 'replica' && history.length > 1 && (
        <>
          <h2>Lag over time</h2>
          <p>{describeTrend(history)}</p>
          <LagChart history={history} />
        </>
      )}
      {raw.length > 0 && <h2>Raw status</h2>}
      {raw.map(({ title, fields }) => (
        <details key={title}>
          <summary>{title}</summary>
          <Properties list={fields} />
        </details>
      ))}
    </section>
  );
}

/** It goes on counting, so that a panel that is no longer fed does not look fresh. */
function Age({ since }: { readonly since: number }): VNode {
  const [now, setNow] = useState(Date.now());
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  return <>{describeAge(now - since)}</>;
}

function FindingCard({ finding }: { readonly finding: Finding }): VNode {
  const cures = finding.cures.map(({ step, sql, risk }) => (
    <li key={step}>
      <p>{step}</p>
      <p class="muted">Risk: {risk}</p>
      {sql && <CopyableSql sql={sql} label="Copy" />}
    </li>
  ));
  return (
    <article class={`finding ${finding.severity}`}>
      <p>
        <Tag>{finding.severity}</Tag> {describeFinding(finding)}
      </p>
      {cures.length > 0 && (
        <details open={finding.severity !== 'note'}>
          <summary>What to do</summary>
          <ol>{cures}</ol>
        </details>
      )}
    </article>
  );
}
