import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { hasCode, messageOf } from '../../errors';
import {
  applySetup,
  configFileOf,
  cronLines,
  describeChoices,
  planSetup,
  statusOf,
} from '../../search';
import type { SetupPlan, SetupRequest } from '../../search/model';
import { ask } from '../ask';
import { confirmWrite } from '../confirm-write';
import type { Connection } from '../connections/connections';
import { assertWritable } from '../connections/marks';
import { withoutLinks } from '../feedback';
import { pickSubject, type TableArgument } from '../query/pick-table';
import { pathOf } from '../rows/view';
import type { Services } from '../services';
import { entryOf, nameOf, type SetupEntry } from './entries';
import { askFilter, askRequest } from './questions';

export async function setUpSearch(services: Services, row: TableArgument): Promise<void> {
  const { connections, jobs, panels, searches } = services;
  const subject = await pickSubject(services, row, 'Set Up Search');
  if (!subject) return;
  const connection = connections.existing(subject.connection);
  assertWritable(connection);
  const target = await connections.targetOf(connection);
  const choices = await jobs.on(connection, `Reading ${subject.table.name}`, (job) =>
    describeChoices(job.database, pathOf(subject), job),
  );
  const request = await askRequest(choices, searches.roots());
  const name = request && (await freeName(request.root, choices.suggestedName));
  const plan = name && (await planWithFilter(services, connection, { ...request, name }));
  if (!plan) return;
  const agreed = await confirmWrite(panels, {
    connection,
    question: `Set up search on ${subject.table.name}?`,
    action: 'Set Up',
    sql: plan.script,
    notes: [...plan.warnings, ...plan.notes],
    aside: { title: `The config, for ${plan.configFile}`, sql: plan.config },
  });
  if (!agreed) return;
  await jobs.on(connection, 'Setting up search', (job) =>
    applySetup(job.database, target, plan, job),
  );
  searches.reload();
  services.connectionsTree.refresh();
  await showSetup(services, entryOf(plan.search), plan);
}

/** The cron lines, and after a new set-up also what its plan had to say. */
export async function showSetup(
  { panels }: Services,
  entry: SetupEntry,
  { notes = [], warnings = [] }: Partial<SetupPlan> = {},
): Promise<void> {
  const { missing, builtAt } = await statusOf(entry.search);
  panels.open(
    {
      kind: 'search-setup',
      entry: nameOf(entry),
      configFile: configFileOf(entry.search),
      isBuilt: builtAt !== undefined,
      cron: cronLines(entry.search),
      notes,
      warnings: missing ? [...new Set([missing, ...warnings])] : warnings,
    },
    (shown) => shown.kind === 'search-setup' && shown.entry.id === entry.id,
  );
}

async function freeName(root: string, suggested: string): Promise<string | undefined> {
  const isTaken = (name: string): boolean => existsSync(join(root, name.trim(), 'search.json'));
  if (!isTaken(suggested)) return suggested;
  let number = 2;
  while (isTaken(`${suggested}_${number}`)) number++;
  const name = await ask('Name of the Search', {
    prompt: `There is one called ${suggested} already.`,
    value: `${suggested}_${number}`,
    validateInput: (typed) => (isTaken(typed) ? 'That name is taken.' : undefined),
  });
  return name?.trim();
}

/** A filter that does not run is asked for again, so that a slip costs none of the other answers. */
async function planWithFilter(
  services: Services,
  connection: Connection,
  request: SetupRequest,
  fault?: string,
): Promise<SetupPlan | undefined> {
  const filter = await askFilter(request.filter, fault);
  if (filter === undefined) return undefined;
  const filtered = { ...request, filter: filter || undefined };
  const target = await services.connections.targetOf(connection);
  try {
    return await services.jobs.on(connection, 'Planning the search', (job) =>
      planSetup(job.database, target, filtered, job),
    );
  } catch (error) {
    if (!filter || hasCode(error, 'cancelled', 'connection', 'login', 'ssh')) throw error;
    return planWithFilter(services, connection, filtered, withoutLinks(messageOf(error)));
  }
}
