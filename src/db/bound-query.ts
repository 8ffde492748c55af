import { AssayError, present, Refusal } from '../errors';
import { referencesIn } from '../sql/expression';
import type { Fragment } from '../sql/fragment';
import { readSources } from '../sql/from';
import { nameOf } from '../sql/names';
import { distinctParameters, type ParameterKey, type Placeholder } from '../sql/placeholders';
import { Renderer, type Runnable, type Template } from '../sql/render';
import { selectsIn, type Select } from '../sql/select';
import { contains, type Span } from '../sql/token';
import { isGroup, walk, wholeOf, type Statement } from '../sql/tree';
import { requireValues, textValue, type Params, type Value } from '../sql/values';
import type { Catalog, Column, TypeFamily } from './catalog';
import { arrayText, HEX_VALUE, literalOf } from './literal';

/** Literals for a fragment's slots, by name. */
export type SlotLiterals = ReadonlyMap<string, string>;

/** The user's statement with its values, from which any fragment can be written out or run. */
export class BoundQuery {
  readonly whole: Span;

  private constructor(
    private readonly renderer: Renderer,
    private readonly values: ReadonlyMap<ParameterKey, Value>,
    private readonly literals: ReadonlyMap<number, string>,
  ) {
    this.whole = wholeOf(renderer.statement);
  }

  static async bind(statement: Statement, params: Params, catalog: Catalog): Promise<BoundQuery> {
    const renderer = new Renderer(statement);
    const values = requireValues(renderer.placeholders, params);
    return new BoundQuery(renderer, values, await spellValues(renderer, values, catalog));
  }

  get statement(): Statement {
    return this.renderer.statement;
  }

  /** The value of the placeholder that starts at this position. */
  valueAt(position: number): Value | undefined {
    const found = this.renderer.placeholders.find(({ token }) => token.start === position);
    return found && this.values.get(found.key);
  }

  get takesList(): boolean {
    return [...this.values.values()].some(({ kind }) => kind === 'list');
  }

  /** The names that the user's own placeholders have taken. */
  parameterNames(): string[] {
    return [...this.values.keys()].map(String);
  }

  template(fragment: Fragment): Template {
    return this.renderer.template(fragment);
  }

  runnable(fragment: Fragment, slots?: SlotLiterals): string {
    return this.render(fragment, slots).sql;
  }

  /** Runs the user's own statement, and points any error at the place in the user's text. */
  async locatingErrors<T>(run: (sql: string) => Promise<T>): Promise<T> {
    const runnable = this.render([this.whole]);
    try {
      return await run(runnable.sql);
    } catch (error) {
      if (!(error instanceof AssayError) || error.position === undefined) throw error;
      throw error.at(runnable.originOf(error.position));
    }
  }

  private render(fragment: Fragment, slots?: SlotLiterals): Runnable {
    return this.renderer.runnable(fragment, (key, at) =>
      present(at === undefined ? slots?.get(String(key)) : this.literals.get(at)),
    );
  }
}

/** A literal for each placeholder, by where it starts. */
async function spellValues(
  renderer: Renderer,
  values: ReadonlyMap<ParameterKey, Value>,
  catalog: Catalog,
): Promise<Map<number, string>> {
  const { statement, placeholders } = renderer;
  const { dialect } = statement;
  const literals = new Map<number, string>();
  if (placeholders.length === 0) return literals;

  const order = new Map(distinctParameters(placeholders).map(({ key }, index) => [key, index]));
  const numbered = renderer.runnable(
    [wholeOf(statement)],
    (key) => `$${present(order.get(key)) + 1}`,
  );
  const inferred = await catalog.parameterFamilies(numbered.sql);
  const selects = selectsIn(statement.nodes, dialect);
  const lists = placesAfterIn(statement);

  for (const placeholder of placeholders) {
    const { token, key } = placeholder;
    const value = present(values.get(key));
    const inPaging = selects.some(({ paging }) => paging && contains(paging, token));
    const family = inPaging
      ? 'integer'
      : (inferred?.[present(order.get(key))] ??
        (await binaryOrNot(value, placeholder, selects, statement, catalog)));
    const place = lists.get(token.start);
    const isArray = value.kind === 'list' && !place && dialect.name === 'postgres';
    const literal = literalOf(isArray ? textValue(arrayText(value)) : value, family, dialect);
    literals.set(token.start, place === 'bare' ? `(${literal})` : literal);
  }
  return literals;
}

/** The placeholders in `IN (?)` and `IN ?`, which stand for a list. */
function placesAfterIn(statement: Statement): Map<number, 'bare' | 'bracketed'> {
  const places = new Map<number, 'bare' | 'bracketed'>();
  walk(statement.nodes, (node, index, siblings) => {
    if (siblings[index - 1]?.mark !== 'IN') return;
    if (isGroup(node)) node.children.forEach(({ start }) => places.set(start, 'bracketed'));
    else places.set(node.start, 'bare');
  });
  return places;
}

/** 0x and hex is how binary values are written, unless the column beside it holds text. */
async function binaryOrNot(
  value: Value,
  { token }: Placeholder,
  selects: readonly Select[],
  statement: Statement,
  catalog: Catalog,
): Promise<TypeFamily | undefined> {
  const first = value.kind === 'list' ? value.items[0] : value;
  if (first?.kind !== 'text' || !HEX_VALUE.test(first.text)) return undefined;
  const { nodes, dialect } = statement;
  const beside = referencesIn(nodes, dialect).findLast(({ end }) => end <= token.start);
  const columns = await columnsOfTables(selects, statement, catalog);
  const named = columns.filter(({ name }) => beside && dialect.sameColumn(name, beside.name));
  return named.length > 0 && named.every(({ type }) => type.family === 'text') ? 'text' : 'binary';
}

async function columnsOfTables(
  selects: readonly Select[],
  { dialect }: Statement,
  catalog: Catalog,
): Promise<Column[]> {
  const columns: Column[] = [];
  for (const { from } of selects) {
    try {
      for (const { path } of from ? readSources(from, dialect) : []) {
        const names = path.map((part) => nameOf(part, dialect));
        if (names.length > 0) columns.push(...((await catalog.table(names))?.columns ?? []));
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
  return columns;
}
