import { formatDuration, plural, truncate } from '../text/format';
import type { Finding, Judgment, Reading, ReplicaNode } from './model';
import type { LagSample } from './monitor';

export function describeLag({ role, lagSeconds, delaySeconds }: ReplicaNode): string {
  if (role !== 'replica') return role ?? 'state not known';
  if (lagSeconds === undefined) return 'lag not known';
  const delay = delaySeconds ? `delayed ${formatDuration(delaySeconds)} on purpose` : undefined;
  return lagSeconds < 1
    ? (delay ?? 'caught up')
    : [`${formatDuration(lagSeconds)} behind`, ...(delay ? [delay] : [])].join(', ');
}

/** The worst fault in two or three words, for a row of the tree. */
export function describeState(node: ReplicaNode): string | undefined {
  const code = faultsOf(node)[0]?.code;
  return code?.startsWith('lag')
    ? undefined
    : code?.replaceAll('-', ' ').replace(/^(io|sql) /, (word) => word.toUpperCase());
}

export function describeFinding({ channel, message }: Finding): string {
  return channel ? `Channel ${channel}: ${message}` : message;
}

export function faultsOf({ findings }: ReplicaNode): Finding[] {
  return findings.filter(({ severity }) => severity !== 'note');
}

/** The server and its worst fault, in one line. */
export function headlineOf(node: ReplicaNode): string {
  const [fault] = faultsOf(node);
  return `${node.name}: ${fault ? truncate(describeFinding(fault).replace(/ The server says: .*/s, ''), 220) : describeLag(node)}`;
}

/** A monitoring plugin's first line: the status, the reason, and after a bar the performance data. */
export function pluginLine(
  { status, nodes }: Judgment,
  warnLag: number,
  criticalLag: number,
): string {
  const faulty = nodes
    .filter((node) => node.status !== 'ok')
    .toSorted((a, b) => Number(b.status === status) - Number(a.status === status));
  const [first] = faulty.length > 0 || nodes.length === 1 ? [...faulty, ...nodes] : [];
  const more = faulty.length > 1 ? ` (and ${faulty.length - 1} more)` : '';
  const reason = first ? headlineOf(first) + more : `${plural(nodes.length, 'server')}, no fault`;
  const lags = nodes
    .filter(({ role }) => role === 'replica')
    .map(
      ({ name, lagSeconds }) =>
        `'lag ${name.replace(/['=|]/g, '_')}'=${lagSeconds === undefined ? 'U' : `${lagSeconds}s`};${warnLag};${criticalLag};0`,
    );
  return `REPLICAS ${status.toUpperCase()} - ${reason.replaceAll('|', '/')}${lags.length > 0 ? ` | ${lags.join(' ')}` : ''}`;
}

const TREND_SAMPLES = 6;

/** Whether the lag has been shrinking over the last few readings. */
export function describeTrend(history: readonly LagSample[]): string | undefined {
  const recent = history
    .slice(history.findLastIndex(({ lagSeconds }) => lagSeconds === undefined) + 1)
    .slice(-TREND_SAMPLES);
  const [first, last] = [recent[0], recent.at(-1)];
  if (!first || !last || recent.length < 3) return undefined;
  const lag = last.lagSeconds ?? 0;
  const rate = (lag - (first.lagSeconds ?? 0)) / ((last.at - first.at) / 1000);
  if (lag < 1) return 'It is keeping up.';
  if (rate < -0.05) return `It is catching up: at this rate, in ${formatDuration(lag / -rate)}.`;
  return rate > 0.05
    ? 'It is falling further behind.'
    : 'It is neither catching up nor falling behind.';
}

export interface RawSection {
  readonly title: string;
  readonly fields: readonly (readonly [string, string])[];
}

/** All that was read, for whoever wants to judge for themselves. */
export function rawStatusOf({ facts }: Reading): RawSection[] {
  return Object.entries(facts ?? {}).flatMap(([name, value]: [string, unknown]) => {
    const rows = [value]
      .flat()
      .filter(
        (row): row is Record<string, string | undefined> => typeof row === 'object' && row !== null,
      );
    const sections = rows.map((row, index) => ({
      title: `${name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)}${rows.length > 1 ? ` ${index + 1}` : ''}`,
      fields: Object.entries(row).flatMap(([field, text]) =>
        text === undefined ? [] : [[field, text] as const],
      ),
    }));
    return sections.filter(({ fields }) => fields.length > 0);
  });
}

const AGE_STEP_SECONDS = 10;

/** In steps, so that the words do not flicker. */
export function describeAge(ms: number): string {
  const steps = Math.floor(ms / 1000 / AGE_STEP_SECONDS);
  return steps > 0 ? `read ${formatDuration(steps * AGE_STEP_SECONDS)} ago` : 'read just now';
}
