import * as vscode from 'vscode';
import type { Report } from '../pagination/report';
import { describeBindings } from '../pagination/verdict';
import { LANGUAGES } from '../sources/code/languages';
import { writeBack } from '../sources/code/write-back';
import type { Dialect } from '../sql/dialect';
import { digestOf, rangeOf } from './documents';
import { inform, warn } from './feedback';
import type { Origin, ReportView } from './messages';
import type { QuerySource } from './query-source';

/** Where the query stands and, if that is inside a string, how each rewrite would be written there. */
export function originOf(
  { place, embedded, sql }: QuerySource,
  report: Report,
  dialect: Dialect,
): Origin | undefined {
  if (!place) return undefined;
  const { original, suggestions } = report;
  const file = { uri: place.document.uri.toString(), digest: place.digest };
  const language = LANGUAGES[place.document.languageId];
  if (embedded && language) {
    const rewrites = suggestions.filter(({ index }) => !index);
    const inCode = Object.fromEntries(
      rewrites.map((each) => [each.kind, writeBack(embedded, original, each, language, dialect)]),
    );
    return { ...file, start: place.start, end: place.end, inCode };
  }
  // A selection may take in white space and a semicolon, which a rewrite leaves where they are.
  const start = place.start + sql.indexOf(original.sql);
  return { ...file, start, end: start + original.sql.length };
}

/** Puts a rewrite in the place of its query, as one undo step. */
export async function applySuggestion(
  { report, origin }: ReportView,
  index: number,
): Promise<void> {
  const suggestion = report.suggestions[index];
  if (!origin || !suggestion?.verified || suggestion.index) return;
  const replacement = origin.inCode ? origin.inCode[suggestion.kind] : { code: suggestion.sql };
  if (!replacement || 'obstacle' in replacement) return;
  const uri = vscode.Uri.parse(origin.uri);
  const document = await vscode.workspace.openTextDocument(uri).then(undefined, () => undefined);
  if (!document || digestOf(document) !== origin.digest) {
    return warn(
      'Nothing was applied: the text has changed since this report was made. ' +
        'Run Optimize Pagination again, or use Copy.',
    );
  }
  const edit = new vscode.WorkspaceEdit();
  edit.replace(uri, rangeOf(document, origin), replacement.code);
  if (!(await vscode.workspace.applyEdit(edit)))
    return warn('The file could not be edited. Use Copy.');

  const shown = vscode.window.visibleTextEditors.find((editor) => editor.document === document);
  const at = document.positionAt(origin.start);
  await vscode.window.showTextDocument(document, {
    viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One,
    selection: new vscode.Range(at, at),
  });
  const reminder = origin.inCode ? undefined : describeBindings(suggestion, report.original);
  if (reminder) inform(reminder);
}
