import * as vscode from 'vscode';
import { formatList } from '../text/format';
import { ask } from './ask';
import { membersOf, type Destination } from './connections/groups';
import { assertWritable, marksOf } from './connections/marks';
import { withoutLinks } from './feedback';
import type { ReviewView } from './messages';
import type { Panels } from './panels';

export interface Write extends Pick<ReviewView, 'question' | 'action' | 'sql' | 'aside'> {
  readonly connection: Destination;
  readonly notes?: readonly string[];
}

/** A desktop dialog does not scroll, and what it cut off would be agreed to unread. */
const DIALOG = { characters: 800, lines: 12 };

/**
 * Shows the exact SQL of a write, and asks: in a dialog where it fits, and else on a page.
 * On production the name must be typed too. On a read-only connection it fails without asking.
 */
export async function confirmWrite(panels: Panels, write: Write): Promise<boolean> {
  const { connection, question } = write;
  assertWritable(connection);
  if (!marksOf(connection).production) return review(panels, write);
  return (
    (await review(panels, { ...write, question: `Production: ${question}` })) &&
    typesName(connection)
  );
}

/** For upkeep that its command alone starts, such as a refresh. Only production is asked about. */
export async function confirmUpkeep(
  panels: Panels,
  write: Omit<Write, 'sql' | 'aside'>,
): Promise<boolean> {
  assertWritable(write.connection);
  return !marksOf(write.connection).production || confirmWrite(panels, { ...write, sql: '' });
}

async function review(panels: Panels, write: Write): Promise<boolean> {
  const { connection, question, action, sql, notes = [], aside } = write;
  const target = formatList(membersOf(connection).map(({ description }) => description));
  const detail = [sql.trim(), ...notes, `This writes to ${target}.`].filter(Boolean).join('\n\n');
  if (aside || detail.length > DIALOG.characters || detail.split('\n').length > DIALOG.lines)
    return panels.ask({ kind: 'review', question, action, target, sql, notes, aside });
  const answer = await vscode.window.showWarningMessage(question, { modal: true, detail }, action);
  return answer === action;
}

/** A click becomes a habit, and Enter is already under the finger. */
async function typesName({ name }: Destination): Promise<boolean> {
  const matches = (text: string | undefined): boolean => text?.trim() === name.trim();
  const prompt = withoutLinks(`Type ${name} to go on.`);
  const typed = await ask('Write to Production', {
    prompt,
    validateInput: (text) => (matches(text) ? undefined : prompt),
  });
  return matches(typed);
}
