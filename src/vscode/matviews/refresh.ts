import { refreshAll, refreshView } from '../../matview';
import type { Refresh } from '../../matview/model';
import { plural } from '../../text/format';
import { confirmUpkeep } from '../confirm-write';
import { inform, log, offer } from '../feedback';
import type { Services } from '../services';
import { addIndex, repair } from './change';
import { connectionFrom, write, type Subject } from './subject';
import { describeIndex, describeRefresh } from './wording';

const NOTE = "A refresh rewrites a view's rows, and may have to run its whole query.";

export async function refresh(
  services: Services,
  subject: Subject,
  full = false,
): Promise<Refresh | undefined> {
  const { view } = subject;
  // A notification's button may be clicked after the connection was marked.
  const connection = services.connections.existing(subject.connection);
  const confirmed = await confirmUpkeep(services.panels, {
    connection,
    question: `Refresh ${view.name} on ${connection.name}?`,
    action: 'Refresh',
    notes: [full ? "It runs the view's whole query, and replaces its rows." : NOTE],
  });
  if (!confirmed) return undefined;
  const done = await write(services, connection, `Refreshing ${view.name}`, (database, work) =>
    refreshView(database, view, { ...work, full }),
  );
  // Whoever asked for a full refresh needs no reason for it.
  const message = describeRefresh(view.name, full ? { ...done, reason: undefined } : done);
  log().info(`${connection.name}: ${message}`);
  const index = done.offeredIndex;
  if (view.problems.length > 0)
    offer('warning', message, 'Repair…', () => repair(services, subject));
  else if (index)
    offer('info', message, `Add ${describeIndex(index)}…`, () =>
      addIndex(services, subject, index),
    );
  else inform(message);
  return done;
}

export async function refreshEvery(services: Services, argument: unknown): Promise<unknown> {
  const connection = await connectionFrom(services, argument, 'Refresh All Materialized Views');
  if (!connection) return undefined;
  const confirmed = await confirmUpkeep(services.panels, {
    connection,
    question: `Refresh every materialized view on ${connection.name}?`,
    action: 'Refresh All',
    notes: [NOTE],
  });
  if (!confirmed) return undefined;
  const outcomes = await write(services, connection, 'Refreshing all views', refreshAll);
  const failures: string[] = [];
  for (const outcome of outcomes) {
    if ('error' in outcome) {
      failures.push(`${outcome.name}: ${outcome.error}`);
      log().error(`${connection.name}: ${failures.at(-1)}`);
    } else log().info(`${connection.name}: ${describeRefresh(outcome.name, outcome.refresh)}`);
  }
  const count = `${failures.length > 0 ? `${outcomes.length - failures.length} of ` : ''}${plural(outcomes.length, 'view')}`;
  offer(
    failures.length > 0 ? 'warning' : 'info',
    [`Refreshed ${count} on ${connection.name}.`, ...failures].join(' '),
    'Show Log',
    () => log().show(),
  );
  return outcomes;
}
