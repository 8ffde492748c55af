import type { Database, Snapshot } from '../db/database';
import { firstValue } from '../db/link';
import { hasCode } from '../errors';
import { quotePath } from '../sql/names';
import { readState } from './definition';
import type { ViewEngine } from './engine';
import {
  describeNative,
  describeOurs,
  inspect,
  isInPlace,
  notInPlace,
  type FoundView,
} from './find';
import { countPending, findProblems, orUnknown } from './health';
import { isBookkeeping } from './indexes';
import type { ViewSummary, Work } from './model';
import { isSearchMark, OUR_PREFIX } from './names';

/** Above this many rows, counting would slow the list, and the server's estimate is given. */
const COUNT_UP_TO = 200_000;
const COUNT_MS = 2000;

/** `onUnreadable` hears of a view whose definition is damaged, or from a later release. */
export async function readViews(
  snapshot: Snapshot,
  engine: ViewEngine,
  onUnreadable?: (schema: string, table: string, problem: string) => void,
): Promise<FoundView[]> {
  const views: FoundView[] = [];
  for (const { schema, table } of await engine.stateTables()) {
    try {
      const state = await readState(snapshot, schema, table);
      views.push(describeOurs(state, await engine.occupant(schema, state.definition.name)));
    } catch (error) {
      if (!hasCode(error, 'input', 'permission')) throw error;
      // Only now, because a view called Search has such a name too.
      if (!isSearchMark(table)) onUnreadable?.(schema, table, error.message);
    }
  }
  for (const native of await engine.nativeViews()) {
    if (!views.some(({ schema, name }) => schema === native.schema && name === native.name))
      views.push(describeNative(native));
  }
  return views.sort((a, b) => a.schema.localeCompare(b.schema) || a.name.localeCompare(b.name));
}

export function listViews(database: Database, work: Work = {}): Promise<ViewSummary[]> {
  return inspect(database, work, async (snapshot, engine) => {
    await engine.useFreshStatistics?.();
    const unreadable: ViewSummary[] = [];
    const views = await readViews(snapshot, engine, (schema, name, problem) => {
      const blank = { sql: '', refreshSql: '', columns: [], indexes: [] };
      unreadable.push({ schema, name, mode: 'full', managed: true, ...blank, problems: [problem] });
    });
    const summaries: ViewSummary[] = [];
    for (const view of views) summaries.push(await summarize(view, snapshot, engine));
    return [...summaries, ...unreadable];
  });
}

async function summarize(
  view: FoundView,
  snapshot: Snapshot,
  engine: ViewEngine,
): Promise<ViewSummary> {
  const { schema, name, mode, sql, state } = view;
  const table = isInPlace(view) ? await snapshot.catalog.table([schema, view.storage]) : undefined;
  const estimate = table?.estimatedRows;
  const count =
    table && (estimate ?? 0) <= COUNT_UP_TO
      ? await countRows(snapshot, quotePath([schema, name], snapshot.dialect))
      : undefined;
  return {
    schema,
    name,
    mode,
    sql,
    managed: state !== undefined,
    columns: (table?.columns ?? [])
      .map((each) => each.name)
      .filter((each) => !each.startsWith(OUR_PREFIX)),
    indexes: (table?.indexes ?? [])
      .map((each) => ({
        name: each.name,
        unique: each.unique,
        columns: each.parts.map(({ column, text }) => column ?? text),
      }))
      .filter((each) => !isBookkeeping(each)),
    rows: count ?? estimate,
    rowsAreEstimated: count === undefined && estimate !== undefined ? true : undefined,
    bytes: await engine.bytes(schema, name),
    lastRefresh: state?.lastRefresh,
    pendingChanges: state && (await countPending(snapshot, state)),
    schedule: await orUnknown(engine.describeSchedule(schema, name)),
    refreshSql: await engine.refreshSql(schema, name, false, state !== undefined),
    problems: [
      ...(isInPlace(view) ? [] : [notInPlace(view)]),
      ...(state ? await findProblems(snapshot, engine, state) : []),
    ],
  };
}

function countRows(snapshot: Snapshot, view: string): Promise<number | undefined> {
  return snapshot.query(`SELECT COUNT(*) FROM ${view}`, COUNT_MS).then(
    (result) => Number(firstValue(result)),
    (error: unknown) => {
      // One that was made WITH NO DATA cannot be read.
      if (!hasCode(error, 'server', 'permission', 'timeout', 'missing-object')) throw error;
      return undefined;
    },
  );
}
