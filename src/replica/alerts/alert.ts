import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../errors';
import type { ReplicaNode } from '../model';
import type { Destination } from './destinations';
import { nextStanding, type AlertEvent, type AlertTiming } from './events';
import type { AlertState } from './state';

const RETRY_WAITS_MS = [0, 500, 1500];
const KEPT_EVENTS = 100;

/** Puts what these readings call for into each destination's outbox, and returns it. */
export function queueAlerts(
  state: AlertState,
  nodes: readonly ReplicaNode[],
  destinations: readonly Destination[],
  timing: AlertTiming,
): AlertEvent[] {
  const events = nodes.flatMap((node) => {
    const { standing, event } = nextStanding(
      node,
      state.standings[node.id] ?? {},
      timing,
      Date.now(),
    );
    state.standings[node.id] = standing;
    return event ?? [];
  });
  for (const { name } of destinations)
    state.outbox[name] = [...(state.outbox[name] ?? []), ...events].slice(-KEPT_EVENTS);
  return events;
}

/** Empties the outboxes. What cannot be delivered stays for the next run, and is returned in words. */
export async function deliverAlerts(
  state: AlertState,
  destinations: readonly Destination[],
): Promise<string[]> {
  const outcomes = destinations.map(async (destination) => {
    const events = state.outbox[destination.name] ?? [];
    let failure: unknown;
    for (const waitMs of events.length > 0 ? RETRY_WAITS_MS : []) {
      await sleep(waitMs);
      failure = await destination.send(events).then(
        () => undefined,
        (error: unknown) => error,
      );
      if (failure) continue;
      state.outbox[destination.name] = state.outbox[destination.name]?.filter(
        (event) => !events.includes(event),
      );
      break;
    }
    return failure
      ? [
          `The alert could not be delivered by ${destination.name}: ${messageOf(failure)}. It will be tried again.`,
        ]
      : [];
  });
  return (await Promise.all(outcomes)).flat();
}
