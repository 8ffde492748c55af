import { createHash } from 'node:crypto';
import * as vscode from 'vscode';
import type { Dialect } from '../sql/dialect';
import {
  distinctParameters,
  findPlaceholders,
  labelOf,
  type Placeholder,
} from '../sql/placeholders';
import { isTrivia } from '../sql/token';
import { readStatement, type Statement } from '../sql/tree';
import { parseTypedValue, type Params, type Value } from '../sql/values';

const STORAGE_KEY = 'sqlassay.values.1';
const REMEMBERED_QUERIES = 200;

type Remembered = [query: string, typed: Record<string, string>][];

/** Asks for each placeholder's value, offering what was typed last time. Nothing, if the user gives up. */
export async function askValues(
  storage: vscode.Memento,
  sql: string,
  dialect: Dialect,
): Promise<Params | undefined> {
  const statement = readStatement(sql, dialect);
  const parameters = distinctParameters(findPlaceholders(statement));
  const values = new Map<string, Value>();
  if (parameters.length === 0) return values;

  const query = shapeOf(statement);
  const remembered = storage.get<Remembered>(STORAGE_KEY, []);
  const typed = new Map(Object.entries(remembered.find(([each]) => each === query)?.[1] ?? {}));
  for (const [index, parameter] of parameters.entries()) {
    const name = String(typeof parameter.key === 'number' ? parameter.key + 1 : parameter.key);
    const input = await vscode.window.showInputBox({
      title: `Value for ${labelOf(parameter)} (${index + 1} of ${parameters.length})`,
      prompt: `${leadUpTo(statement, parameter)}   Type a number, true, false, null or text.`,
      value: typed.get(name),
      ignoreFocusOut: true,
    });
    if (input === undefined) return undefined;
    typed.set(name, input);
    values.set(name, parseTypedValue(input));
  }
  const others = remembered.filter(([each]) => each !== query).slice(0, REMEMBERED_QUERIES - 1);
  await storage.update(STORAGE_KEY, [
    [query, Object.fromEntries(typed)],
    ...others,
  ] satisfies Remembered);
  return values;
}

/** The same for a query that was only reformatted, or moved to another page. */
function shapeOf({ tokens }: Statement): string {
  const words = tokens.filter(
    (token) => !isTrivia(token) && token.kind !== 'number' && token.mark !== ';',
  );
  return createHash('sha256')
    .update(words.map(({ mark, text }) => mark || text).join(' '))
    .digest('hex');
}

function leadUpTo({ text }: Statement, { token }: Placeholder): string {
  const before = text.slice(Math.max(0, token.start - 40), token.end).replace(/\s+/g, ' ');
  // A prompt turns [text](target) into a link.
  return `…${before.replace(/^\S*\s/, '').replaceAll('](', '] (')}`;
}
