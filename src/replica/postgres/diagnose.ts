import type { Action, Diagnosis, PostgresFacts, Situation } from '../model';
import { numberIn } from '../rows';
import { sourceFindings } from './source';
import { diagnoseStandby } from './standby';
import { alterSubscription, diagnoseSubscription } from './subscription';
import { isTrue, lastingSenders } from './values';

export function diagnosePostgres(situation: Situation<PostgresFacts>): Diagnosis {
  const { facts } = situation;
  const isStandby = isTrue(facts.state.in_recovery);
  const streams = isStandby
    ? [diagnoseStandby(situation)]
    : facts.subscriptions.map((each) => diagnoseSubscription(situation, each));
  const feedsOthers = lastingSenders(facts).length > 0 || facts.slots.length > 0;
  return {
    role: streams.length > 0 ? 'replica' : feedsOthers ? 'primary' : 'standalone',
    findings: [...streams.flatMap(({ findings }) => findings), ...sourceFindings(situation)],
    lags: streams.map(({ lag }) => lag),
    delaySeconds: (isStandby && numberIn(facts.state.delay)) || undefined,
    streams: isStandby ? [''] : facts.subscriptions.map(({ subname = '' }) => subname),
    actions: isStandby ? [isTrue(facts.state.paused) ? RESUME : PAUSE] : subscriptionActions(facts),
    wantsSecondLook: streams.some(({ wantsSecondLook }) => wantsSecondLook),
  };
}

const PAUSE: Action = {
  label: 'Pause',
  sql: 'SELECT pg_wal_replay_pause();',
  effect: 'It goes on receiving, and its data grows stale until it is resumed.',
};
const RESUME: Action = {
  label: 'Resume',
  sql: 'SELECT pg_wal_replay_resume();',
  effect: 'It replays all that it has received. At a recovery target, this promotes it.',
};

/** A subscription can be altered only from its own database. */
function subscriptionActions({ subscriptions, state }: PostgresFacts): Action[] {
  return subscriptions
    .filter(({ datname }) => datname === state.database)
    .map((each) =>
      isTrue(each.subenabled)
        ? {
            label: `Stop ${each.subname}`,
            sql: alterSubscription(each, 'DISABLE'),
            effect: 'Its tables grow stale, and its slot holds WAL on the publisher.',
          }
        : {
            label: `Start ${each.subname}`,
            sql: alterSubscription(each, 'ENABLE'),
            effect: 'It applies all that it has missed.',
          },
    );
}
