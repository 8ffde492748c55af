import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import { DEFAULT_PORTS, parseUrl, type Protocol, type Target } from '../../db/target';
import { messageOf } from '../../errors';
import { inform, withCancellableProgress } from '../feedback';
import type { Connection, Connections } from './connections';
import { describeServer, fillInForm, PROTOCOL_NAMES } from './form';

/** What a command gets from a row of the tree, from a program (an id), or from the palette. */
export type ConnectionArgument = { readonly connection?: Connection } | string | undefined;

/** Given a URL by a program, it saves that without asking. Returns the new connection's id. */
export async function addConnection(
  connections: Connections,
  url?: unknown,
): Promise<string | undefined> {
  const target = typeof url === 'string' ? parseUrl(url) : await askForStart();
  if (!target) return undefined;
  const draft = { ...target, id: randomUUID(), name: target.database || target.host };
  const profile =
    typeof url === 'string'
      ? draft
      : await fillInForm('Add Connection', draft, connections.profiles);
  if (profile) await connections.save(profile);
  return profile?.id;
}

async function askForStart(): Promise<Target | undefined> {
  const items: (vscode.QuickPickItem & { protocol?: Protocol })[] = [
    { label: '$(link) Paste a URL', description: 'postgres://… or mysql://…' },
    { label: `$(database) ${PROTOCOL_NAMES.postgres}`, protocol: 'postgres' },
    { label: `$(database) ${PROTOCOL_NAMES.mysql}`, protocol: 'mysql' },
  ];
  const chosen = await vscode.window.showQuickPick(items, { title: 'Add Connection' });
  if (!chosen) return undefined;
  const { protocol } = chosen;
  if (protocol) {
    const user = protocol === 'mysql' ? 'root' : 'postgres';
    return {
      protocol,
      host: 'localhost',
      port: DEFAULT_PORTS[protocol],
      user,
      database: '',
      tls: 'prefer',
    };
  }
  const url = await vscode.window.showInputBox({
    title: 'Connection URL',
    placeHolder: 'postgres://user:password@host:5432/database',
    ignoreFocusOut: true,
    validateInput: (text) => {
      try {
        return void parseUrl(text);
      } catch (error) {
        return messageOf(error);
      }
    },
  });
  return url === undefined ? undefined : parseUrl(url);
}

export async function editConnection(
  connections: Connections,
  argument: ConnectionArgument,
): Promise<void> {
  const { profile } = (await resolve(connections, argument, 'Edit Connection', true)) ?? {};
  const edited = profile && (await fillInForm('Edit Connection', profile, connections.profiles));
  if (edited) await connections.save(edited);
}

export async function testConnection(
  connections: Connections,
  argument: ConnectionArgument,
): Promise<string | undefined> {
  const connection = await resolve(connections, argument, 'Test Connection');
  if (!connection) return undefined;
  const outcome = await withCancellableProgress('Connecting', (signal) =>
    describeServer(connections.open(connection, signal)),
  );
  inform(`${connection.name}: ${outcome}`);
  return outcome;
}

export async function removeConnection(
  connections: Connections,
  argument: ConnectionArgument,
): Promise<void> {
  const connection = await resolve(connections, argument, 'Remove Connection');
  if (!connection) return;
  const detail = 'Its saved password goes too. Nothing changes on the server.';
  const confirmed =
    !connection.profile ||
    (await vscode.window.showWarningMessage(
      `Remove the connection ${connection.name}?`,
      { modal: true, detail },
      'Remove',
    ));
  if (confirmed) await connections.remove(connection);
}

/** Sets the connection of a file, asking which unless an id is given. */
export async function switchConnection(
  connections: Connections,
  uri: vscode.Uri | undefined,
  id?: unknown,
): Promise<Connection | undefined> {
  const connection =
    typeof id === 'string'
      ? connections.byId(id)
      : await pickOrAdd(connections, 'Connection for This File');
  if (uri && connection) await connections.assign(uri, connection);
  return connection;
}

export async function connectionFor(
  connections: Connections,
  uri: vscode.Uri,
): Promise<Connection | undefined> {
  return connections.of(uri) ?? switchConnection(connections, uri);
}

export async function pickOrAdd(
  connections: Connections,
  title: string,
): Promise<Connection | undefined> {
  const add = { label: '$(add) Add Connection…', connection: undefined };
  const items = itemsFor(connections.all());
  const chosen =
    items.length === 0 ? add : await vscode.window.showQuickPick([...items, add], { title });
  return chosen === add ? connections.byId(await addConnection(connections)) : chosen?.connection;
}

async function resolve(
  connections: Connections,
  argument: ConnectionArgument,
  title: string,
  savedOnly = false,
): Promise<Connection | undefined> {
  if (typeof argument === 'string') return connections.byId(argument);
  if (argument?.connection) return argument.connection;
  const items = itemsFor(connections.all().filter(({ profile }) => profile ?? !savedOnly));
  if (items.length === 0)
    inform('There is no saved connection yet. Run "SQL Assay: Add Connection".');
  return items.length === 0
    ? undefined
    : (await vscode.window.showQuickPick(items, { title }))?.connection;
}

function itemsFor(
  all: readonly Connection[],
): (vscode.QuickPickItem & { connection: Connection })[] {
  return all.map((connection) => ({
    label: connection.name,
    description: connection.description,
    connection,
  }));
}
