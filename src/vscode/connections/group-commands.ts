import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import { AssayError } from '../../errors';
import { ask } from '../ask';
import { withoutLinks } from '../feedback';
import type { Connection, Connections } from './connections';
import { faultOf, type Group } from './groups';
import { itemFor, pickGroup, type GroupArgument } from './pick';

/** Given a name and ids by a program, it saves those without asking. Returns the new group's id. */
export async function addGroup(
  connections: Connections,
  givenName: unknown,
  ids: unknown,
): Promise<string | undefined> {
  const members =
    Array.isArray(ids) && typeof givenName === 'string'
      ? ids.map(String).map((id) => connections.existing({ id, name: id }))
      : await askMembers(connections, []);
  const name = members && (typeof givenName === 'string' ? givenName : await askName(connections));
  if (!members || !name) return undefined;
  const id = randomUUID();
  await save(connections, { id, name, members });
  return id;
}

export async function editGroup(connections: Connections, argument: GroupArgument): Promise<void> {
  const group = await pickGroup(connections, argument, 'Edit Shard Group');
  if (!group) return;
  const names = group.members.map(({ name }) => name).join(', ');
  const lines = [
    {
      label: 'Name',
      description: group.name,
      edit: async () => ({ name: await askName(connections, group) }),
    },
    {
      label: 'Members',
      description: names,
      edit: async () => ({ members: await askMembers(connections, group.members) }),
    },
    {
      label: 'Order',
      description: 'in which results are listed',
      edit: async () => ({ members: await askOrder(group.members) }),
    },
  ];
  const chosen = await vscode.window.showQuickPick(lines, { title: `Edit ${group.name}` });
  const { name, members } = { ...group, ...(await chosen?.edit()) };
  if (chosen && name && members) await save(connections, { id: group.id, name, members });
}

export async function removeGroup(
  connections: Connections,
  argument: GroupArgument,
): Promise<void> {
  const group = await pickGroup(connections, argument, 'Remove Shard Group');
  const confirmed =
    group &&
    (await vscode.window.showWarningMessage(
      `Remove the shard group ${group.name}?`,
      { modal: true, detail: 'Its connections stay. Nothing changes on the servers.' },
      'Remove',
    ));
  if (confirmed) await connections.removeGroup(group);
}

function save(
  connections: Connections,
  { id, name, members }: Pick<Group, 'id' | 'name' | 'members'>,
): Promise<void> {
  const fault = faultOf(members);
  if (fault) throw new AssayError('input', fault);
  return connections.saveGroup({ id, name, memberIds: members.map((member) => member.id) });
}

async function askName(connections: Connections, group?: Group): Promise<string | undefined> {
  const name = await ask('Name of the Shard Group', {
    value: group?.name,
    validateInput: (text) => {
      const wanted = text.trim();
      if (!wanted) return 'The name cannot be empty.';
      return connections.freeName(wanted, group?.id) === wanted
        ? undefined
        : withoutLinks(`There is a ${wanted} already.`);
    },
  });
  return name?.trim();
}

/** Those that stay keep their order, and new ones follow. */
async function askMembers(
  connections: Connections,
  present: readonly Connection[],
): Promise<Connection[] | undefined> {
  const presentIds = new Set(present.map(({ id }) => id));
  const choices = [
    ...present,
    ...connections.all().filter(({ id, profile }) => profile && !presentIds.has(id)),
  ];
  if (choices.length < 2)
    throw new AssayError(
      'input',
      'A shard group needs two saved connections. Add or import them first.',
    );
  let members = [...present];
  let placeHolder: string | undefined = 'Choose connections that share a schema';
  while (placeHolder) {
    const items = choices.map((each) => ({ ...itemFor(each), picked: members.includes(each) }));
    const chosen = await vscode.window.showQuickPick(items, {
      title: 'Members of the Shard Group',
      placeHolder,
      canPickMany: true,
      ignoreFocusOut: true,
    });
    if (!chosen) return undefined;
    members = choices.filter((each) => chosen.some(({ value }) => value === each));
    placeHolder = faultOf(members);
  }
  return members;
}

async function askOrder(members: readonly Connection[]): Promise<Connection[] | undefined> {
  const ordered: Connection[] = [];
  let rest = members;
  while (rest.length > 1) {
    const title =
      ordered.length === 0 ? 'Which Comes First?' : `Which Comes After ${ordered.at(-1)?.name}?`;
    const keep = { label: 'Keep the order of the rest', value: undefined };
    const chosen = await vscode.window.showQuickPick([...rest.map(itemFor), keep], { title });
    if (!chosen) return undefined;
    if (!chosen.value) break;
    ordered.push(chosen.value);
    rest = rest.filter((each) => each !== chosen.value);
  }
  return [...ordered, ...rest];
}
