import type { Fields, KnownReplica, PostgresFacts, Reading, SourceLink } from '../model';
import { isTrue, lastingSenders, senderKey, slotOf } from './values';

type Known = Reading & { readonly facts: PostgresFacts };

export function postgresSources(
  replica: Known,
  others: readonly Known[],
  takenKeys: (sourceId: string) => ReadonlySet<string>,
): SourceLink[] {
  const { state, subscriptions } = replica.facts;
  if (!isTrue(state.in_recovery))
    return subscriptions.flatMap((each) => publisherOf(each, others) ?? []);
  const cluster = others.filter(
    ({ facts }) =>
      state.system_identifier && facts.state.system_identifier === state.system_identifier,
  );
  const link = upstreamOf(replica, cluster, takenKeys);
  return link ? [link] : [];
}

/** Within one cluster: by slot, then by application name, then by the sender's address. */
function upstreamOf(
  { facts }: Known,
  cluster: readonly Known[],
  takenKeys: (sourceId: string) => ReadonlySet<string>,
): SourceLink | undefined {
  const { state, receiver } = facts;
  const slot = receiver?.slot_name ?? state.slot_name;
  const name = receiver?.application_name ?? (state.cluster_name || 'walreceiver');
  const namesakes = ({ id, facts: source }: Known): string[] =>
    source.senders
      .filter((sender) => receiver && sender.application_name === name && !slotOf(source, sender))
      .map((sender) => senderKey(source, sender))
      .filter((key) => !takenKeys(id).has(key));
  const tests: [string, (source: Known) => boolean][] = [
    [
      'slot',
      (source) =>
        source.facts.slots.some(
          (each) => each.slot_name === slot && isTrue(each.active) === (receiver !== undefined),
        ),
    ],
    // Every standby that has no name of its own is called walreceiver.
    ['application name', (source) => name !== 'walreceiver' && namesakes(source).length > 0],
    [
      'sender address',
      ({ host, port }) => host === receiver?.sender_host && String(port) === receiver?.sender_port,
    ],
  ];
  const keyOn = (source: Known): string | undefined =>
    slot ? `slot ${slot}` : namesakes(source)[0];
  for (const [matchedBy, test] of tests) {
    const [source, ...more] = cluster.filter(test);
    if (source && more.length === 0)
      return { sourceId: source.id, channel: '', matchedBy, certain: true, key: keyOn(source) };
  }
  const primary = cluster.find((each) => !isTrue(each.facts.state.in_recovery));
  return (
    primary && {
      sourceId: primary.id,
      channel: '',
      matchedBy: 'cluster identity alone',
      certain: false,
      key: keyOn(primary),
    }
  );
}

/** A publisher is another cluster, so only the slot's name leads to it. */
function publisherOf(
  { subname = '', subslotname: slot, pid }: Fields,
  others: readonly Known[],
): SourceLink | undefined {
  const slotOn = ({ facts }: Known): Fields | undefined =>
    facts.slots.find(
      (each) => each.slot_name === slot && each.slot_type === 'logical' && !isTrue(each.synced),
    );
  const [source, ...more] = others.filter(slotOn);
  if (!source) return undefined;
  const certain = more.length === 0 && isTrue(slotOn(source)?.active) === (pid !== undefined);
  return {
    sourceId: source.id,
    channel: subname,
    matchedBy: certain ? 'slot' : 'slot name alone',
    certain,
    key: `slot ${slot}`,
  };
}

export function postgresReplicas(facts: PostgresFacts): KnownReplica[] {
  return lastingSenders(facts).map((sender) => {
    const key = senderKey(facts, sender);
    return {
      key,
      name: key.startsWith('slot ') ? `${sender.application_name} (${key})` : key,
      host: sender.client_addr,
    };
  });
}
