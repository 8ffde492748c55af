import { shortHash } from '../changelog/capture';
import { AssayError } from '../errors';
import type { Generation } from './model';

export const OUR_PREFIX = 'sqlassay_';

/**
 * The names of a view's objects. They need no quotes, and all start with the stem, by which a drop
 * finds them even after a create that was killed. They are part of the stored format.
 */
export class Names {
  readonly stem: string;
  readonly state: string;
  readonly routine: string;
  readonly schedule: string;
  readonly prefix: string;

  constructor(
    view: string,
    readonly generation: Generation = 'a',
  ) {
    const readable = view.toLowerCase().replace(/[^a-z\d]+/g, '_');
    this.stem = `${OUR_PREFIX}${readable.slice(0, 20)}_${shortHash(view)}`;
    this.state = `${this.stem}_state`;
    this.routine = `${this.stem}_refresh`;
    this.schedule = `${this.stem}_schedule`;
    this.prefix = `${this.stem}_${generation}`;
  }

  /** An incremental view's rows, with the columns by which a refresh finds them. */
  get rows(): string {
    return `${this.prefix}_rows`;
  }

  /** The joined rows before they are grouped. */
  get detail(): string {
    return `${this.prefix}_detail`;
  }

  /** What each probe last answered. */
  get marks(): string {
    return `${this.prefix}_marks`;
  }

  /** PostgreSQL's function that asks the probes. */
  get check(): string {
    return `${this.prefix}_check`;
  }

  /** The view while it is being built, before it takes its name. */
  get unnamed(): string {
    return `${this.prefix}_new`;
  }

  get replaced(): string {
    return `${this.prefix}_old`;
  }

  log(source: number): string {
    return `${this.prefix}_log${source + 1}`;
  }

  witnesses(source: number): string {
    return `${this.prefix}_witness${source + 1}`;
  }
}

const STEM_PATTERN = `^${OUR_PREFIX}[a-z0-9_]*_[0-9a-f]{8}_`;

export const STATE_TABLE_PATTERN = `${STEM_PATTERN}state$`;

/** The tables behind a materialized view, and those of a search, which are named alike. */
export const OUR_TABLE = new RegExp(STEM_PATTERN);

/** A search keeps its mark in a table that is named like the state of a view called search. */
export function isSearchMark(table: string): boolean {
  return /^sqlassay_search_[0-9a-f]{8}_state$/.test(table) && table !== new Names('search').state;
}

export function assertUsableName(name: string): void {
  const fail = (why: string): never => {
    throw new AssayError('input', `A view's name ${why}. Choose another.`);
  };
  if (name === '' || name !== name.trim()) fail('cannot be empty, or start or end with a space');
  if (Buffer.byteLength(name) > 63) fail('can have at most 63 bytes');
  if (name.toLowerCase().startsWith(OUR_PREFIX)) fail(`cannot start with ${OUR_PREFIX}`);
}
