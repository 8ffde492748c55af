import * as vscode from 'vscode';
import { advise, planCreate, planRedefine } from '../../matview';
import type { Advice, ViewName } from '../../matview/model';
import { assertWritable } from '../connections/marks';
import { dialectOf } from '../documents';
import { inform } from '../feedback';
import type { QueryRequest } from '../query-jobs';
import { pointerFrom } from '../query-source';
import type { Services } from '../services';
import { settings } from '../settings';
import { propose } from './change';
import { draftIn, keepDraft } from './drafts';
import { showTimes } from './inspect';
import { askIndexes, askMode, askName } from './questions';
import { subjectFrom, upToDate, type Subject } from './subject';

export async function createMatview(
  services: Services,
  request: QueryRequest | undefined,
): Promise<ViewName | undefined> {
  if (!request) return undefined;
  const { connection } = request;
  assertWritable(connection);
  const advice = await adviceOn(services, request);
  if (!advice) return undefined;
  const name = await askName(dialectOf(advice.sql, connection));
  const mode = name && (await askMode(advice));
  const indexes = mode && (await askIndexes(advice));
  if (!name || !mode || !indexes) return undefined;
  const created = await propose(services, {
    connection,
    title: `Create ${name.name}`,
    action: 'Create',
    plan: (database, work) =>
      planCreate(database, { ...name, sql: advice.sql, mode, indexes }, work),
  });
  if (!created) return undefined;
  // Said first, so that a query too slow to time is not taken for a failure to create.
  inform(`Created ${name.name}.`);
  await services.matviews.reveal(connection, created.view);
  await showTimes(services, connection, created.view);
  return created.view;
}

export async function editDefinition(services: Services, shown: Subject): Promise<void> {
  // A teammate may have redefined it since the tree was read.
  const subject = await upToDate(services, shown);
  const content = `${subject.view.sql.trim()}\n`;
  const document = await vscode.workspace.openTextDocument({ language: 'sql', content });
  keepDraft(document, subject);
  await services.connections.assign(document.uri, subject.connection);
  await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
}

/** Gives a view the query at the cursor. Outside a draft, it asks which view. */
export async function redefineMatview(
  services: Services,
  uri: unknown,
  range: unknown,
): Promise<void> {
  const pointer = await pointerFrom(uri, range);
  const request = await services.jobs.requestAt(pointer);
  if (!request) return;
  const { connection } = request;
  assertWritable(connection);
  const draft = draftIn(pointer.document);
  const subject =
    draft?.connection.id === connection.id
      ? draft
      : await subjectFrom(services, [connection.id], 'Redefine Materialized View');
  const advice = subject && (await adviceOn(services, request));
  const mode = advice && (await askMode(advice, subject.view.mode));
  if (!subject || !advice || !mode) return;
  const { schema, name } = subject.view;
  const done = await propose(services, {
    connection,
    title: `Redefine ${name}`,
    action: 'Redefine',
    plan: (database, work) =>
      planRedefine(database, { schema, name, sql: advice.sql, mode, indexes: [] }, work),
  });
  if (!done) return;
  if (subject === draft)
    keepDraft(pointer.document, { connection, view: { ...subject.view, mode } });
  inform(`Redefined ${name}.`);
}

function adviceOn({ jobs }: Services, request: QueryRequest): Promise<Advice | undefined> {
  return jobs.run('Reading the query', request, ({ database, sql, params, ...work }) =>
    advise(database, sql, params, { ...work, timeoutMs: settings().timeoutMs }),
  );
}
