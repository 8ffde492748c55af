import * as vscode from 'vscode';
import { Database, withDatabase } from '../../db/database';
import { ENGINE_NAMES } from '../../db/link';
import {
  DEFAULT_PORTS,
  TLS_MODES,
  type Protocol,
  type Target,
  type TlsMode,
} from '../../db/target';
import { messageOf } from '../../errors';
import { assertTrusted } from './connections';
import { secretKey, type Profile, type Profiles } from './profiles';

/** A profile being edited. Its password is absent until one is typed, and empty if cleared. */
export type Draft = Profile & Target;

export const PROTOCOL_NAMES: Record<Protocol, string> = {
  postgres: 'PostgreSQL',
  mysql: 'MySQL or MariaDB',
};

const TLS_MEANINGS: Record<TlsMode, string> = {
  disable: 'no encryption',
  prefer: 'encrypt if the server can',
  require: 'always encrypt',
  'verify-ca': 'encrypt, and check who signed the certificate',
  'verify-full': 'encrypt, and check the signer and the host name',
};

interface Line extends vscode.QuickPickItem {
  readonly edit?: () => Thenable<Partial<Draft> | undefined>;
}

/** A form made of the editor's own pickers, so that a password never passes through a webview. */
export async function fillInForm(
  title: string,
  initial: Draft,
  profiles: Profiles,
): Promise<Draft | undefined> {
  let draft = initial;
  let outcome: string | undefined;
  for (;;) {
    const target = draft.password === undefined ? await profiles.targetOf(draft) : draft;
    const save: Line = { label: '$(check) Save' };
    const test: Line = { label: '$(plug) Test', detail: outcome };
    const separator: Line = { label: '', kind: vscode.QuickPickItemKind.Separator };
    const chosen = await vscode.window.showQuickPick(
      [save, test, separator, ...fields(draft, Boolean(target.password))],
      {
        title,
        placeHolder: 'Choose a line to change it, then Save',
        ignoreFocusOut: true,
      },
    );
    if (!chosen || chosen === save) return chosen && draft;
    if (chosen === test) {
      outcome = await testTarget(target).catch((error: unknown) => `$(error) ${messageOf(error)}`);
      continue;
    }
    const next = { ...draft, ...(await chosen.edit?.()) };
    // A cleared password was the old account's. Keeping the mark would clear the new one's too.
    draft =
      next.password === '' && secretKey(next) !== secretKey(draft)
        ? { ...next, password: undefined }
        : next;
    outcome = undefined;
  }
}

async function testTarget(target: Target): Promise<string> {
  assertTrusted();
  const options = { location: vscode.ProgressLocation.Notification, title: 'Connecting…' };
  return `$(pass) ${await vscode.window.withProgress(options, () => describeServer(Database.open(target)))}`;
}

export function describeServer(opening: Promise<Database>): Promise<string> {
  return withDatabase(opening, ({ server }) =>
    Promise.resolve(`Connected to ${ENGINE_NAMES[server.engine]} ${server.version}.`),
  );
}

function fields(draft: Draft, hasPassword: boolean): Line[] {
  const text = (
    label: string,
    key: 'name' | 'host' | 'user' | 'database' | 'caFile',
    required = false,
  ): Line => ({
    label,
    description: draft[key] || 'none',
    edit: async () => {
      const validateInput = (value: string): string | undefined =>
        required && !value.trim() ? `The ${label.toLowerCase()} cannot be empty.` : undefined;
      const value = (await ask(label, { value: draft[key], validateInput }))?.trim();
      return value === undefined
        ? undefined
        : { [key]: key === 'caFile' ? value || undefined : value };
    },
  });
  return [
    text('Name', 'name', true),
    { label: 'Engine', description: PROTOCOL_NAMES[draft.protocol], edit: () => askEngine(draft) },
    text('Host', 'host', true),
    { label: 'Port', description: String(draft.port), edit: () => askPort(draft) },
    text('User', 'user'),
    {
      label: 'Password',
      description: hasPassword ? '••••••••' : 'none',
      edit: async () => {
        const password = await ask('Password', {
          password: true,
          prompt: "It is kept in the editor's secret storage.",
        });
        return password === undefined ? undefined : { password };
      },
    },
    text('Database', 'database'),
    { label: 'TLS', description: `${draft.tls}: ${TLS_MEANINGS[draft.tls]}`, edit: askTls },
    ...(draft.tls === 'disable' ? [] : [text('CA file', 'caFile')]),
  ];
}

function ask(title: string, options: vscode.InputBoxOptions): Thenable<string | undefined> {
  return vscode.window.showInputBox({ title, ignoreFocusOut: true, ...options });
}

async function askEngine({ protocol: old, port }: Draft): Promise<Partial<Draft> | undefined> {
  const items = (['postgres', 'mysql'] as const).map((protocol) => ({
    label: PROTOCOL_NAMES[protocol],
    protocol,
  }));
  const { protocol } = (await vscode.window.showQuickPick(items, { title: 'Engine' })) ?? {};
  return (
    protocol && { protocol, port: port === DEFAULT_PORTS[old] ? DEFAULT_PORTS[protocol] : port }
  );
}

async function askPort({ port }: Draft): Promise<Partial<Draft> | undefined> {
  const value = await ask('Port', {
    value: String(port),
    validateInput: (text) =>
      /^\d+$/.test(text.trim()) && Number(text) >= 1 && Number(text) <= 65535
        ? undefined
        : 'Give a number from 1 to 65535.',
  });
  return value === undefined ? undefined : { port: Number(value) };
}

async function askTls(): Promise<Partial<Draft> | undefined> {
  const items = TLS_MODES.map((mode) => ({ label: mode, description: TLS_MEANINGS[mode] }));
  const chosen = await vscode.window.showQuickPick(items, { title: 'TLS' });
  return chosen && { tls: chosen.label };
}
