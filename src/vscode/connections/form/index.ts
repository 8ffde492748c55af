import * as vscode from 'vscode';
import { withDatabase, type Database } from '../../../db/database';
import { ENGINE_NAMES } from '../../../db/link';
import type { Target } from '../../../db/target';
import { messageOf } from '../../../errors';
import { breakLines } from '../../../text/format';
import { heading } from '../../ask';
import { assertTrusted } from '../connections';
import { askMarks } from '../mark-command';
import { describeMarks } from '../marks';
import type { Profiles } from '../profiles';
import { SECRET_NAMES, secretKey } from '../secrets';
import { openAsking } from '../ssh-questions';
import type { Draft, Line } from './line';
import { routeLines } from './route';
import { serverLines } from './server';
import { tlsLines } from './tls';

export { PROTOCOL_NAMES } from './server';

/** A form made of the editor's own pickers, so that a password never passes through a webview. */
export async function fillInForm(
  title: string,
  initial: Draft,
  profiles: Profiles,
): Promise<Draft | undefined> {
  let draft = initial;
  let outcome = '';
  for (;;) {
    const filled = { ...draft, ...(await profiles.targetOf(draft)) };
    const save: Line = { label: '$(check) Save' };
    // A picker cuts a line short, and an error ends with what to do about it.
    const [detail, ...rest] = breakLines(outcome, 80);
    const test: Line = { label: '$(plug) Test', detail };
    const more = rest.map((description): Line => ({ label: '$(blank)', description }));
    const chosen = await vscode.window.showQuickPick([save, test, ...more, ...linesOf(filled)], {
      title,
      placeHolder: 'Choose a line to change it, then Save',
      ignoreFocusOut: true,
    });
    if (!chosen || chosen === save) return chosen && draft;
    if (chosen === test) {
      outcome = await testTarget(filled, (sshSecret) => (draft = { ...draft, sshSecret })).catch(
        (error: unknown) => `$(error) ${messageOf(error)}`,
      );
    }
    const change = await chosen.edit?.();
    if (change) [draft, outcome] = [changed(draft, change), ''];
  }
}

function linesOf(draft: Draft): Line[] {
  return [
    heading('Server'),
    ...serverLines(draft),
    heading('Route'),
    ...routeLines(draft),
    heading('Protection'),
    { label: 'Marks', description: describeMarks(draft) || 'none', edit: () => askMarks(draft) },
    ...tlsLines(draft),
  ];
}

/** A cleared secret was the old account's, and a passphrase the old key's. Neither moves to the new one. */
function changed(draft: Draft, change: Partial<Draft>): Draft {
  const next = { ...draft, ...change };
  const stale = SECRET_NAMES.filter(
    (name) =>
      !(name in change) &&
      secretKey(name, next) !== secretKey(name, draft) &&
      (name !== 'password' || draft.password === ''),
  );
  return { ...next, ...Object.fromEntries(stale.map((name) => [name, undefined])) };
}

async function testTarget(target: Target, keep: (sshSecret: string) => unknown): Promise<string> {
  assertTrusted();
  const options = { location: vscode.ProgressLocation.Notification, title: 'Connecting…' };
  return `$(pass) ${await vscode.window.withProgress(options, () => describeServer(openAsking(target, keep)))}`;
}

export function describeServer(opening: Promise<Database>): Promise<string> {
  return withDatabase(opening, ({ server }) =>
    Promise.resolve(`Connected to ${ENGINE_NAMES[server.engine]} ${server.version}.`),
  );
}
