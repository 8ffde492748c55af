import type { KnownReplica, MysqlFacts, PostgresFacts, Reading, SourceLink } from './model';
import { mysqlReplicas, mysqlSources } from './mysql/links';
import { postgresReplicas, postgresSources } from './postgres/links';

export interface Topology {
  readonly sourcesOf: (id: string) => readonly SourceLink[];
  /** A source's own keys for those of its replicas that have readings. */
  readonly keysLinkedTo: (id: string) => ReadonlySet<string>;
  readonly hasLinkedReplicas: (id: string) => boolean;
}

const isMysql = (reading: Reading): reading is Reading & { facts: MysqlFacts } =>
  reading.facts?.kind === 'mysql';
const isPostgres = (reading: Reading): reading is Reading & { facts: PostgresFacts } =>
  reading.facts?.kind === 'postgres';

/** Which of these servers replicates from which. */
export function topologyOf(readings: readonly Reading[]): Topology {
  const links = new Map<string, SourceLink[]>();
  const linksTo = (id: string): SourceLink[] =>
    [...links.values()].flat().filter(({ sourceId }) => sourceId === id);
  const keysLinkedTo = (id: string): Set<string> =>
    new Set(linksTo(id).flatMap(({ key }) => key ?? []));
  for (const reading of readings) {
    const others = readings.filter((each) => each !== reading);
    if (isMysql(reading)) links.set(reading.id, mysqlSources(reading, others.filter(isMysql)));
    if (isPostgres(reading))
      links.set(reading.id, postgresSources(reading, others.filter(isPostgres), keysLinkedTo));
  }
  return {
    sourcesOf: (id) => links.get(id) ?? [],
    keysLinkedTo,
    hasLinkedReplicas: (id) => linksTo(id).length > 0,
  };
}

export function replicasKnownTo({ facts }: Reading): KnownReplica[] {
  if (!facts) return [];
  return facts.kind === 'mysql' ? mysqlReplicas(facts) : postgresReplicas(facts);
}
