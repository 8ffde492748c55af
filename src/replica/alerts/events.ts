import { worst, type ReplicaNode, type Status } from '../model';
import { describeFinding, faultsOf, headlineOf } from '../wording';

export interface AlertEvent {
  readonly kind: 'fault' | 'reminder' | 'recovery';
  readonly server: string;
  readonly status: Status;
  readonly headline: string;
  readonly findings: readonly string[];
  /** ISO 8601. */
  readonly at: string;
}

/** What has been said about one server. Times are in milliseconds since 1970. */
export interface Standing {
  /** The status and the faults last announced. Absent while it is well. */
  readonly announced?: string;
  readonly announcedAt?: number;
  readonly faultySince?: number;
}

export interface AlertTiming {
  /** How long a fault must last before its first alert. It never changes a status. */
  readonly graceMs: number;
  readonly remindMs: number;
}

/** Decides whether a reading calls for an alert, and what to remember of it. */
export function nextStanding(
  node: ReplicaNode,
  standing: Standing,
  timing: AlertTiming,
  now: number,
): { standing: Standing; event?: AlertEvent } {
  const faults = faultsOf(node);
  const event = (kind: AlertEvent['kind']): AlertEvent => ({
    kind,
    server: node.name,
    status: node.status,
    headline: kind === 'recovery' ? `${node.name} has recovered` : headlineOf(node),
    findings: faults.flatMap((finding) => [
      describeFinding(finding),
      ...finding.cures.map(
        ({ step, sql, risk }) => `Cure: ${step}${sql ? `\n${sql}` : ''}\nRisk: ${risk}`,
      ),
    ]),
    at: new Date(now).toISOString(),
  });
  if (node.status === 'ok')
    return { standing: {}, event: standing.announced ? event('recovery') : undefined };

  const { announced, announcedAt = 0, faultySince = now } = standing;
  const summary = [
    node.status,
    ...new Set(faults.map(({ code, channel = '' }) => `${code} ${channel}`)),
  ].join();
  const isDue = announced
    ? summary !== announced || now - announcedAt >= timing.remindMs
    : now - faultySince >= timing.graceMs;
  if (!isDue) return { standing: { ...standing, faultySince } };
  return {
    standing: { announced: summary, announcedAt: now, faultySince },
    event: event(summary === announced ? 'reminder' : 'fault'),
  };
}

export function subjectOf(events: readonly AlertEvent[]): string {
  const latest = [...new Map(events.map((event) => [event.server, event])).values()];
  const status = worst(latest.map((event) => event.status));
  const lead = latest.find((event) => event.status === status);
  const more = latest.length > 1 ? ` (and ${latest.length - 1} more)` : '';
  return `${lead?.kind === 'reminder' ? 'Still ' : ''}${status.toUpperCase()}: ${lead?.headline}${more}`;
}

export function bodyOf(events: readonly AlertEvent[]): string {
  return events
    .map(({ at, status, headline, findings }) =>
      [`${at} ${status.toUpperCase()} ${headline}`, ...findings].join('\n\n'),
    )
    .join('\n\n---\n\n');
}
