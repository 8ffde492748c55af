import { READS_ONLY } from './lag';
import type { Finding, ReplicaNode } from './model';

/** What each server has been seen to have, by its id. After a reset, absence is the only symptom. */
export type Expectations = Readonly<Record<string, Expected | undefined>>;

interface Expected {
  readonly streams: readonly string[];
  readonly replicas: readonly { readonly key: string; readonly name: string }[];
}

const ACCEPT = {
  step: 'If that was intended, accept it: Forget Vanished Replicas in the editor, or --forget.',
  risk: 'Its absence is no longer reported.',
};

export function vanished(
  expected: Expected | undefined,
  streams: readonly string[],
  replicaKeys: ReadonlySet<string> | undefined,
): Finding[] {
  const lostStreams = (expected?.streams ?? [])
    .filter((name) => !streams.includes(name))
    .map((name): Finding => ({
      code: 'replication-vanished',
      severity: 'warning',
      message: `${name ? `It used to replicate through ${name}, which is gone` : 'It used to be a replica, and is not any more'}. It was reset or promoted, and receives no changes.`,
      cures: [
        {
          step: 'Set its replication up again, from a fresh backup if it has taken writes.',
          risk: "That replaces the server's data.",
        },
        ACCEPT,
      ],
    }));
  const lostReplicas = (expected?.replicas ?? [])
    .filter(({ key }) => replicaKeys && !replicaKeys.has(key))
    .map(({ name }): Finding => ({
      code: 'replica-vanished',
      severity: 'warning',
      message: `Its replica ${name} used to be connected, and is not any more.`,
      cures: [
        { step: 'Check that the replica runs, and read its status.', risk: READS_ONLY },
        ACCEPT,
      ],
    }));
  return [...lostStreams, ...lostReplicas];
}

/** Adds what is there now. Nothing is ever dropped here: forgetting is the user's decision. */
export function expectAlso(
  expectations: Expectations,
  nodes: readonly ReplicaNode[],
): Expectations {
  const entries = nodes.map(({ id, streams, otherReplicas }): [string, Expected] => {
    const { streams: oldStreams = [], replicas: oldReplicas = [] } = expectations[id] ?? {};
    // A replica that has gained a reading of its own speaks for itself.
    const linked = nodes
      .flatMap(({ sources }) => sources)
      .filter(({ sourceId }) => sourceId === id);
    const kept = oldReplicas.filter(
      ({ key }) => ![...otherReplicas, ...linked].some((each) => each.key === key),
    );
    return [
      id,
      {
        streams: [...new Set([...oldStreams, ...streams])],
        replicas: [...kept, ...otherReplicas.map(({ key, name }) => ({ key, name }))],
      },
    ];
  });
  return { ...expectations, ...Object.fromEntries(entries) };
}
