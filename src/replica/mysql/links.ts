import type { Fields, KnownReplica, MysqlFacts, Reading, SourceLink } from '../model';
import { numberIn } from '../rows';
import { channelName } from './fields';
import { ownMembership } from './group';

type Known = Reading & { readonly facts: MysqlFacts };

/** Identities come first, because through a tunnel no address matches. */
export function mysqlSources(replica: Known, others: readonly Known[]): SourceLink[] {
  const { channels, variables, members } = replica.facts;
  const links = channels.flatMap((channel) => {
    const link = findSource(replica, channel, others);
    return link ? { ...link, channel: channelName(channel), key: variables.server_id } : [];
  });
  const primary = members.find(({ member_role: role }) => role === 'PRIMARY');
  const isSecondary = primary && ownMembership(replica.facts)?.member_role !== 'PRIMARY';
  const source =
    isSecondary && others.find(({ facts }) => facts.variables.server_uuid === primary.member_id);
  return source
    ? [
        ...links,
        {
          sourceId: source.id,
          channel: '',
          matchedBy: 'group',
          certain: true,
          key: variables.server_uuid,
        },
      ]
    : links;
}

function findSource(
  replica: Known,
  channel: Fields,
  others: readonly Known[],
): Pick<SourceLink, 'sourceId' | 'matchedBy' | 'certain'> | undefined {
  const { source_uuid: uuid, source_server_id: id } = channel;
  const hasAddress = ({ host, port }: Known): boolean =>
    host === channel.source_host && String(port) === channel.source_port;
  const listsUs = ({ facts }: Known): boolean =>
    facts.replicas.some(({ server_id: each }) => each === replica.facts.variables.server_id);
  if (uuid) {
    const source = others.find(({ facts }) => facts.variables.server_uuid === uuid);
    return source && { sourceId: source.id, matchedBy: 'server UUID', certain: true };
  }
  // Server ids are unique within one topology alone, and a great many sources are number 1.
  const byId = others.filter(({ facts }) => numberIn(id) && facts.variables.server_id === id);
  const confirmed = [byId.filter(hasAddress), byId.filter(listsUs)].find(
    (each) => each.length === 1,
  )?.[0];
  if (confirmed) return { sourceId: confirmed.id, matchedBy: 'server id', certain: true };
  const guess = byId[0] ?? (numberIn(id) ? undefined : others.find(hasAddress));
  return (
    guess && {
      sourceId: guess.id,
      matchedBy: byId[0] ? 'server id alone' : 'address alone',
      certain: false,
    }
  );
}

export function mysqlReplicas(facts: MysqlFacts): KnownReplica[] {
  // The host is empty unless the replica sets report_host.
  const listed = facts.replicas.map(({ server_id: key = '', host, port }) => ({
    key,
    name: host ? `${host}:${port} (server id ${key})` : `server id ${key}`,
    host: host || undefined,
    port: numberIn(port),
  }));
  const own = ownMembership(facts);
  const members =
    own?.member_role === 'PRIMARY'
      ? facts.members.filter(({ member_role: role }) => role !== 'PRIMARY')
      : [];
  return [
    ...listed,
    ...members.map(({ member_id: key = '', member_host: host, member_port: port }) => ({
      key,
      name: `${host}:${port}`,
      host,
      port: numberIn(port),
    })),
  ];
}
