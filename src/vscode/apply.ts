import * as vscode from 'vscode';
import { describeBindings } from '../pagination/verdict';
import { inform, warn } from './feedback';
import type { ReportView } from './messages';
import { digestOf, rangeOf } from './query-source';

/** Puts a rewrite in the place of its query, as one undo step. */
export async function applySuggestion(
  { report, origin }: ReportView,
  index: number,
): Promise<void> {
  const suggestion = report.suggestions[index];
  if (!origin || !suggestion?.verified) return;
  const uri = vscode.Uri.parse(origin.uri);
  const document = await vscode.workspace.openTextDocument(uri).then(undefined, () => undefined);
  if (!document || digestOf(document) !== origin.digest) {
    return warn(
      'Nothing was applied: the text has changed since this report was made. ' +
        'Run Optimize Pagination again, or use Copy.',
    );
  }
  const edit = new vscode.WorkspaceEdit();
  edit.replace(uri, rangeOf(document, origin), suggestion.sql);
  if (!(await vscode.workspace.applyEdit(edit)))
    return warn('The file could not be edited. Use Copy.');

  const shown = vscode.window.visibleTextEditors.find((editor) => editor.document === document);
  const at = document.positionAt(origin.start);
  await vscode.window.showTextDocument(document, {
    viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One,
    selection: new vscode.Range(at, at),
  });
  const reminder = describeBindings(suggestion, report.original);
  if (reminder) inform(reminder);
}
