import * as vscode from 'vscode';
import { compareTimes, dataQuery, exportMigration, verifyView } from '../../matview';
import type { Times, Verification, ViewName } from '../../matview/model';
import { confirmLoad } from '../confirm-load';
import type { Connection } from '../connections/connections';
import { dialectOf } from '../documents';
import { inform, offer } from '../feedback';
import type { Result } from '../messages';
import { saveAs } from '../save-as';
import type { Services } from '../services';
import { showRows } from '../show-rows';
import { refresh } from './refresh';
import { look, type Subject } from './subject';

export async function verify(
  services: Services,
  subject: Subject,
): Promise<Verification | undefined> {
  const { connection, view } = subject;
  const runs = "This runs the view's whole query, and compares every row.";
  if (!(await confirmLoad(connection, { action: 'Verify', runs, sql: view.sql }))) return undefined;
  const verification = await look(
    services,
    connection,
    `Verifying ${view.name}`,
    (database, work) => verifyView(database, view, work),
  );
  services.matviews.reload(connection);
  const { equal, message, pendingChanges } = verification;
  // With nothing in the log to explain the difference, an incremental refresh would leave it there.
  const full = view.mode === 'incremental' && !pendingChanges;
  if (equal) inform(message);
  else
    offer('warning', message, full ? 'Full Refresh' : 'Refresh', () =>
      refresh(services, subject, full),
    );
  return verification;
}

export function showData(
  services: Services,
  connection: Connection,
  view: ViewName,
): Promise<Result> {
  return showRows(services, {
    kind: 'rows',
    title: view.name,
    connection: { id: connection.id, name: connection.name },
    sql: dataQuery(view, dialectOf('', connection)),
  });
}

export async function showTimes(
  services: Services,
  connection: Connection,
  { schema, name }: Required<ViewName>,
): Promise<Times | undefined> {
  const matview = { schema, name };
  const sql = dataQuery(matview, dialectOf('', connection));
  const runs = "This runs that statement and the view's whole query, to time them.";
  if (!(await confirmLoad(connection, { action: 'Compare Times', runs, sql }))) return undefined;
  const times = await look(services, connection, `Timing ${name} and its query`, (database, work) =>
    compareTimes(database, matview, work),
  );
  const { id } = connection;
  services.panels.open(
    { kind: 'matview-times', connection: { id, name: connection.name }, matview, times, sql },
    (shown) => shown.kind === 'matview-times' && shown.connection.id === id && shown.sql === sql,
  );
  return times;
}

export async function exportAsMigration(
  services: Services,
  { connection, view }: Subject,
): Promise<void> {
  const script = await look(services, connection, `Exporting ${view.name}`, (database, work) =>
    exportMigration(database, view, work),
  );
  // Most migration tools order their files by such a stamp.
  const stamp = new Date().toISOString().replace(/\D/g, '').slice(0, 14);
  const stem = `${stamp}_create_${view.name.replace(/[^\p{L}\p{N}]+/gu, '_')}`;
  const uri = await saveAs(stem, 'sql', script);
  if (uri) await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.One });
}
