import { ENGINE_NAMES } from '../db/link';
import { AssayError } from '../errors';
import type { PlanSource } from './read-plan';

const FORMAT = 'sqlassay-plan';
const FORMAT_VERSION = 1;

/** A .sqlplan file holds the server's own text, so that a later release can read more from it. */
export interface SavedPlan extends PlanSource {
  readonly title: string;
}

export function writeSavedPlan({ title, engine, sql, text }: SavedPlan): string {
  return `${JSON.stringify({ format: FORMAT, formatVersion: FORMAT_VERSION, title, engine, sql, text }, undefined, 2)}\n`;
}

/** Opens a file that we saved. Any other text is taken as a plan as it stands, under `title`. */
export function openSavedPlan(text: string, title: string): SavedPlan {
  if (!new RegExp(`^\\s*\\{\\s*"format":\\s*"${FORMAT}"`).test(text)) return { title, text };
  const saved = parse(text);
  if (Number(saved.formatVersion) > FORMAT_VERSION) {
    throw new AssayError('input', 'A newer SQL Assay saved this plan. Update it to open the file.');
  }
  if (typeof saved.text !== 'string') throw damaged();
  const optional = (value: unknown): string | undefined =>
    typeof value === 'string' ? value : undefined;
  const engine = Object.keys(ENGINE_NAMES).find(
    (name) => name === saved.engine,
  ) as SavedPlan['engine'];
  return {
    title: optional(saved.title) ?? title,
    engine,
    sql: optional(saved.sql),
    text: saved.text,
  };
}

function parse(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text) as Record<string, unknown>;
  } catch {
    throw damaged();
  }
}

function damaged(): AssayError {
  return new AssayError('input', 'This saved plan is damaged or cut off. Save it again.');
}
