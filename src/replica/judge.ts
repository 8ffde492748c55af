import { vanished, type Expectations } from './expectations';
import { READS_ONLY } from './lag';
import {
  worst,
  type Diagnosis,
  type Finding,
  type Judgment,
  type Reading,
  type ReplicaNode,
  type Situation,
  type Thresholds,
} from './model';
import { diagnoseMysql } from './mysql/diagnose';
import { diagnosePostgres } from './postgres/diagnose';
import { replicasKnownTo, topologyOf, type Topology } from './topology';

const SEVERITIES: readonly Finding['severity'][] = ['critical', 'warning', 'unknown', 'note'];

/** Turns readings into verdicts. It does no I/O, so live servers and pasted text are judged alike. */
export function judge(
  readings: readonly Reading[],
  thresholds: Thresholds,
  expectations: Expectations = {},
): Judgment {
  const topology = topologyOf(readings);
  const nodes = readings.map((reading) =>
    toNode(reading, diagnose(reading, readings, topology, thresholds), topology, expectations),
  );
  return { status: worst(nodes.map(({ status }) => status)), nodes };
}

/** The ids of those whose verdict hangs on whether a position moves. */
export function wantingSecondLook(readings: readonly Reading[], thresholds: Thresholds): string[] {
  const topology = topologyOf(readings);
  return readings
    .filter((reading) => diagnose(reading, readings, topology, thresholds)?.wantsSecondLook)
    .map(({ id }) => id);
}

function diagnose(
  reading: Reading,
  readings: readonly Reading[],
  topology: Topology,
  thresholds: Thresholds,
): Diagnosis | undefined {
  const situationOf = <Facts extends Reading['facts']>(facts: Facts): Situation<Facts> => ({
    reading,
    facts,
    thresholds,
    readReplicas: topology.keysLinkedTo(reading.id),
    sourceOf(channel) {
      const link = topology
        .sourcesOf(reading.id)
        .find((each) => each.certain && each.channel === channel);
      const source = readings.find(({ id }) => id === link?.sourceId);
      // Links join only servers of one kind.
      return source && { reading: source, facts: source.facts as Facts, key: link?.key };
    },
  });
  const { facts } = reading;
  return (
    facts &&
    (facts.kind === 'mysql'
      ? diagnoseMysql(situationOf(facts))
      : diagnosePostgres(situationOf(facts)))
  );
}

function toNode(
  reading: Reading,
  diagnosis: Diagnosis | undefined,
  topology: Topology,
  expectations: Expectations,
): ReplicaNode {
  const { id, name, server, readAt, blindSpots } = reading;
  const { streams = [], lags = [], actions = [], delaySeconds } = diagnosis ?? {};
  const linked = topology.keysLinkedTo(id);
  const known = replicasKnownTo(reading);
  const otherReplicas = known.filter(({ key }) => !linked.has(key));
  const role =
    diagnosis?.role === 'standalone' && topology.hasLinkedReplicas(id)
      ? 'primary'
      : diagnosis?.role;
  // A server that shows nothing may only be hiding it.
  const isBlind = blindSpots.some(({ essential }) => essential || role === 'standalone');
  const replicaKeys =
    blindSpots.length > 0 ? undefined : new Set([...linked, ...known.map(({ key }) => key)]);
  const findings = [
    ...(diagnosis?.findings ?? []),
    ...(diagnosis && !isBlind ? vanished(expectations[id], streams, replicaKeys) : []),
    ...obstacles(reading, isBlind),
    ...(role === 'standalone' && !isBlind
      ? [note('no-replication', 'It is no replica, and no replica is connected to it.')]
      : []),
    ...(otherReplicas.length > 0
      ? [
          note(
            'replicas-not-read',
            `Connected to it, but not read: ${otherReplicas.map((each) => each.name).join(', ')}. Only a replica itself shows whether it applies what it receives.`,
          ),
        ]
      : []),
  ].sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  return {
    ...{ id, name, server, readAt, findings, streams, actions, delaySeconds, otherReplicas },
    role: isBlind && role === 'standalone' ? undefined : role,
    status: worst(findings.map(({ severity }) => (severity === 'note' ? 'ok' : severity))),
    // One stream that keeps up does not make the server's lag 0 while another's is unknown.
    lagSeconds: lags.includes(undefined)
      ? Math.max(0, ...lags.map((lag) => lag ?? 0)) || undefined
      : lags.length > 0
        ? Math.max(...lags.map(Number))
        : undefined,
    sources: topology.sourcesOf(id),
  };
}

function note(code: string, message: string): Finding {
  return { code, severity: 'note', message, cures: [] };
}

function obstacles({ failure, blindSpots }: Reading, isBlind: boolean): Finding[] {
  if (failure)
    return [
      {
        ...failure,
        severity: 'unknown',
        cures: [
          { step: 'Until it can be read, do not count on it or on its backups.', risk: READS_ONLY },
        ],
      },
    ];
  const hasEssential = blindSpots.some(({ essential }) => essential);
  return blindSpots.map(({ what, grant, essential }) => ({
    code: 'cannot-see',
    severity: essential || (isBlind && !hasEssential) ? 'unknown' : 'note',
    message: `This account cannot see ${what}. It needs: ${grant}`,
    cures: [
      {
        step: 'Grant the privilege. For a standby, do that on the primary.',
        sql: grant,
        risk: 'The account gains all that this privilege allows.',
      },
    ],
  }));
}
