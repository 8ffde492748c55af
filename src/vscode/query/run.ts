import { AssayError, present } from '../../errors';
import { NOT_ATOMIC, readScript, type Failed, type Step } from '../../query';
import { formatList, plural } from '../../text/format';
import { confirmWrite } from '../confirm-write';
import { destinationFor } from '../connections/commands';
import { assertTrusted, type Connection } from '../connections/connections';
import { isGroup, membersOf, type Destination } from '../connections/groups';
import { dialectOf } from '../documents';
import type { Services } from '../services';
import { settings } from '../settings';
import type { EditorSession } from './editor-session';
import { withConnection } from './group-events';
import { readMerged, whyApart } from './merge';
import { Recorder, type Track } from './recorder';
import { openResults } from './results';
import { scriptFor, type Choice, type Script } from './script';

export async function runChoice(services: Services, choice: Choice): Promise<void> {
  assertTrusted();
  const { uri } = choice.document;
  const destination = await destinationFor(services.connections, uri);
  if (!destination) return;
  const editor = services.editors.open(uri, destination);
  await editor.occupy(async (signal) => {
    const { target } = editor;
    const first = present(membersOf(target)[0]);
    const script = await scriptFor(services, editor, first, choice, signal);
    if (!script || signal.aborted) return;
    const write = script.steps.some(({ effect }) => effect === 'write');
    if ((write && !(await confirm(services, editor, target, script.steps))) || signal.aborted)
      return;
    void services.queryHistory.add(script.text, target, dialectOf(script.text, first));
    await execute({ services, editor, target, script, write, signal });
  });
}

export async function endTransaction(
  services: Services,
  editor: EditorSession,
  sql: 'COMMIT' | 'ROLLBACK',
): Promise<void> {
  const members = editor.membersIn('open', 'failed');
  const { transaction } = editor;
  if (members.length === 0) return;
  // PostgreSQL would answer with a rollback, and the other members of a group would commit.
  if (sql === 'COMMIT' && transaction?.state === 'failed')
    throw new AssayError('usage', transaction.message);
  const script = { text: sql, steps: readScript(sql, dialectOf(sql, members[0])) };
  const target = editor.among(members);
  await editor.occupy((signal) =>
    execute({ services, editor, target, script, write: false, signal }),
  );
}

interface Execution {
  readonly services: Services;
  readonly editor: EditorSession;
  readonly target: Destination;
  readonly script: Script;
  /** Whether the user has said yes. */
  readonly write: boolean;
  readonly signal: AbortSignal;
}

async function execute(execution: Execution): Promise<void> {
  const { services, editor, target, script, signal } = execution;
  const { steps, locate = () => undefined } = script;
  const members = isGroup(target) ? target.members.map(({ name }) => name) : [];
  const recorder = new Recorder(
    { statements: steps.length, members },
    openResults(services.panels, editor, target.name),
    locate,
  );
  editor.start(recorder);
  editor.hasOwnState ||= steps.some(leavesState);
  recorder.publish();
  try {
    const reason = isGroup(target) ? whyApart(editor, steps) : undefined;
    if (reason) recorder.note(reason);
    if (isGroup(target) && !reason) {
      const run = { connections: services.connections, editor, recorder, signal };
      if (await readMerged(run, target, steps)) return;
    }
    await runInSessions(execution, recorder);
  } finally {
    recorder.finish();
    if (steps.some(({ effect }) => effect !== 'read')) services.completion.forget();
  }
}

function leavesState({ effect, sql }: Step): boolean {
  return effect === 'setting' || (effect === 'write' && /\b(pg_)?temp(orary)?\b|@/i.test(sql));
}

/** A statement that looked like a read, until the server stopped it from writing. */
interface Held {
  readonly member: Connection;
  readonly track: Track;
  readonly failure: Failed;
}

async function runInSessions(execution: Execution, recorder: Recorder): Promise<void> {
  const { services, editor, target, script } = execution;
  let runs = membersOf(target).map((member) => runOn(execution, recorder, member, script.steps, 0));
  for (;;) {
    const held = (await Promise.all(runs)).flatMap((each) => each ?? []);
    if (held.length === 0) return;
    const rest = script.steps.slice(Math.min(...held.map(({ track }) => track.statement)));
    const among = isGroup(target) ? editor.among(held.map(({ member }) => member)) : target;
    let agreed = false;
    try {
      agreed = await confirm(services, editor, among, rest, 'It looks like a read, but it writes.');
    } finally {
      for (const { track, failure } of held)
        if (agreed) recorder.withdraw(track);
        else recorder.take(track, failure);
    }
    if (!agreed) return;
    runs = held.map(({ member, track: { statement, step } }) => {
      const steps = script.steps.with(statement, { ...step, effect: 'write' });
      return runOn({ ...execution, write: true }, recorder, member, steps, statement);
    });
  }
}

async function runOn(
  { editor, target, write, signal }: Execution,
  recorder: Recorder,
  member: Connection,
  steps: readonly Step[],
  from: number,
): Promise<Held | undefined> {
  const session = await editor.sessionOf(member);
  const name = isGroup(target) ? member.name : undefined;
  const lastChange = steps.findLastIndex(({ effect }) => effect !== 'read');
  const trackOf = (statement: number): Track => {
    const step = present(steps[statement]);
    const readAgain: Track['readAgain'] = (signal) =>
      withConnection(session.run([step], { signal }), name);
    return { step, statement, member: name, ...(statement > lastChange && { readAgain }) };
  };
  let track = trackOf(from);
  const events = session.run(steps.slice(from), { write, signal, maxRows: settings().maxRows });
  for await (const event of withConnection(events, name)) {
    if (event.kind === 'started' && event.index > 0) track = trackOf(from + event.index);
    if (event.kind === 'failed' && event.needsWrite && track.step.effect !== 'write')
      return { member, track, failure: event };
    recorder.take(track, event);
  }
  return undefined;
}

function confirm(
  { panels }: Services,
  editor: EditorSession,
  target: Destination,
  steps: readonly Step[],
  ...notes: string[]
): Promise<boolean> {
  const names = membersOf(target).map(({ name }) => name);
  const what = steps.length === 1 ? 'this write' : plural(steps.length, 'statement');
  return confirmWrite(panels, {
    connection: target,
    question: `Run ${what} on ${formatList(names)}?`,
    action: 'Run',
    sql: steps.map(({ sql }) => `${sql};`).join('\n'),
    notes: [...notes, editor.transaction?.message ?? [], names.length > 1 ? NOT_ATOMIC : []].flat(),
  });
}
