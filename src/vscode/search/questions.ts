import type { Choices, SetupRequest } from '../../search/model';
import { ask, pickOne, pickSome } from '../ask';

const FLAVOR_ITEMS = [
  { flavor: 'sphinx', label: 'Sphinx 2.2', detail: "As in Debian's and Ubuntu's sphinxsearch." },
  { flavor: 'manticore', label: 'Manticore', detail: 'The fork of Sphinx that is maintained.' },
] as const;

const TRIGGER_ITEMS = [
  {
    triggers: true,
    label: 'With triggers',
    detail: 'New rows, edits and deletes show at the next update. Writes cost a little more.',
  },
  {
    triggers: false,
    label: 'Without triggers',
    detail: 'Only new rows show. Edits, deletes and late commits wait for the next full build.',
  },
] as const;

/** Gives nothing if the user backs out. The filter is asked last, by whoever can try it. */
export async function askRequest(
  choices: Choices,
  roots: readonly string[],
): Promise<SetupRequest | undefined> {
  const fields = await pickSome(
    'Text Fields',
    'The columns whose words are searched',
    choices.fields.map((label) => ({ label, picked: true })),
    1,
  );
  const attributes = fields && (await askAttributes(choices));
  if (!fields || !attributes) return undefined;
  const { flavor } = (await pickOne('Search Engine', FLAVOR_ITEMS)) ?? {};
  const following = flavor && (await pickOne('How to Follow Changes', TRIGGER_ITEMS));
  if (!following) return undefined;
  const places = roots.map((label) => ({ label }));
  const place = places.length > 1 ? await pickOne('Where to Keep the Index', places) : places[0];
  const table = [choices.table.schema, choices.table.name];
  const { triggers } = following;
  return place && { table, root: place.label, fields, attributes, flavor, triggers };
}

export async function askFilter(value = '', fault?: string): Promise<string | undefined> {
  const text = await ask('Filter', {
    prompt: fault ?? 'A condition in SQL that picks the rows to index. Leave it empty for all.',
    placeHolder: "status = 'published'",
    value,
  });
  return text?.trim();
}

async function askAttributes({ attributes }: Choices): Promise<string[] | undefined> {
  if (attributes.length === 0) return [];
  const items = attributes.map(({ column, kind }) => ({
    label: column,
    description: kind,
    picked: true,
  }));
  return pickSome('Attributes', 'The columns to filter and sort by', items, 0);
}
