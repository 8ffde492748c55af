import * as vscode from 'vscode';
import { messageOf } from '../../../errors';
import { spellName } from '../../../sql/names';
import type { Connection } from '../../connections/connections';
import { dialectOf, MAX_WATCHED_LENGTH, rangeOf } from '../../documents';
import { log } from '../../feedback';
import { placeAt } from './place';
import { suggest, type Names, type Suggestion } from './suggest';

/** In the order in which they are listed. */
const KINDS: Record<Suggestion['kind'], keyof typeof vscode.CompletionItemKind> = {
  column: 'Field',
  alias: 'Variable',
  table: 'Struct',
  schema: 'Module',
};

export async function itemsAt(
  document: vscode.TextDocument,
  position: vscode.Position,
  connection: Connection,
  names: Names,
): Promise<vscode.CompletionItem[]> {
  const text = document.getText();
  if (text.length > MAX_WATCHED_LENGTH) return [];
  const dialect = dialectOf(text, connection);
  const place = placeAt(text, document.offsetAt(position), dialect);
  if (!place) return [];
  const suggestions = await suggest(place, names).catch((error: unknown) => {
    log().debug(`No names from ${connection.name}: ${messageOf(error)}`);
    return [];
  });
  const range = rangeOf(document, place.typed);
  const quoted = place.typed.end > place.typed.start && /["`]/.test(text.charAt(place.typed.start));
  const order = Object.keys(KINDS);
  return suggestions.map(({ kind, name, detail }) => {
    const insertText = quoted ? dialect.quoteIdentifier(name) : spellName(name, dialect);
    return {
      label: { label: name, description: detail },
      kind: vscode.CompletionItemKind[KINDS[kind]],
      insertText,
      filterText: quoted ? insertText : name,
      sortText: `${order.indexOf(kind)}${name}`,
      range: quoted ? range : { inserting: range.with({ end: position }), replacing: range },
    };
  });
}
