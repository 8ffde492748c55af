import type * as vscode from 'vscode';
import { BoundQuery } from '../../db/bound-query';
import { withDatabase } from '../../db/database';
import { AssayError } from '../../errors';
import { readScript, stepAt, type Step } from '../../query';
import type { Dialect } from '../../sql/dialect';
import { tokenize } from '../../sql/tokenize';
import { readStatement } from '../../sql/tree';
import { lineAndColumn } from '../../text/format';
import type { Connection } from '../connections/connections';
import { isGroup, type Group } from '../connections/groups';
import { dialectOf, isSqlDocument } from '../documents';
import { queryAt, type QuerySource } from '../query-source';
import type { Services } from '../services';
import type { EditorSession } from './editor-session';
import type { Outcome } from './view';

export interface Script {
  /** As the user wrote it, for the history. */
  readonly text: string;
  readonly steps: readonly Step[];
  readonly locate?: (position: number) => Outcome['place'];
}

export interface Choice {
  readonly document: vscode.TextDocument;
  /** Absent for the whole file. Empty for the statement at the cursor. */
  readonly range?: vscode.Range;
}

/** The statements that the user means, ready to run. Nothing, if they back out of a question. */
export async function scriptFor(
  services: Services,
  editor: EditorSession,
  connection: Connection,
  { document, range }: Choice,
  signal: AbortSignal,
): Promise<Script | undefined> {
  const whole = document.getText();
  const [start, end] = range
    ? [document.offsetAt(range.start), document.offsetAt(range.end)]
    : [0, whole.length];
  const dialect = dialectOf(whole, connection);
  // A group is read without its servers, since any of them may be down.
  const read = async (text: string): Promise<Step[]> =>
    isGroup(editor.target)
      ? readScript(text, dialect)
      : (await editor.sessionOf(connection)).read(text);
  const withValues = async (source: QuerySource): Promise<Script | undefined> => {
    const { target } = editor;
    const reached = isGroup(target) ? await firstToAnswer(services, target, signal) : undefined;
    const sql = signal.aborted ? undefined : await fillIn(services, reached ?? connection, source);
    return sql === undefined ? undefined : { text: source.sql, steps: await read(sql) };
  };

  if (range && !isSqlDocument(document)) {
    const source = queryAt({ document, range }, connection);
    if (!source.place || source.embedded) return withValues(source);
  }
  const atCursor = range?.isEmpty === true;
  const [text, offset] = atCursor ? [whole, 0] : [whole.slice(start, end), start];
  const all = await read(text);
  const steps = atCursor ? [stepAt(all, text, start) ?? []].flat() : all;
  const [first, second] = steps;
  if (!first)
    throw new AssayError(
      'input',
      'There is no SQL here. Put the cursor in a statement, or select one.',
    );
  if (!second && wantsValues(first.sql, dialect)) return withValues({ sql: first.sql, params: [] });
  return {
    text: second ? text.trim() : first.sql,
    steps,
    locate: (position) => lineAndColumn(whole, offset + position),
  };
}

/** In other statements, such as PREPARE, placeholders are the server's. So is MySQL's @name. */
function wantsValues(sql: string, dialect: Dialect): boolean {
  const tokens = tokenize(sql, dialect);
  return (
    /^(SELECT|WITH|INSERT|UPDATE|DELETE|\()$/.test(tokens.find(({ mark }) => mark)?.mark ?? '') &&
    tokens.some(({ kind, text }) => kind === 'placeholder' && !text.startsWith('@'))
  );
}

/** Any member can say what types the values have, so one that is down need not stop the rest. */
async function firstToAnswer(
  { connections }: Services,
  { members }: Group,
  signal: AbortSignal,
): Promise<Connection | undefined> {
  const tries = members.map((member) =>
    withDatabase(connections.open(member, signal), () => Promise.resolve(member)),
  );
  return Promise.any(tries).catch(() => undefined);
}

function fillIn(
  { jobs }: Services,
  connection: Connection,
  source: QuerySource,
): Promise<string | undefined> {
  return jobs.run('Filling in values', { connection, source }, (job) =>
    job.database.look({ signal: job.signal }, async ({ catalog, dialect }) => {
      const query = await BoundQuery.bind(readStatement(job.sql, dialect), job.params, catalog);
      return query.runnable([query.whole]);
    }),
  );
}
