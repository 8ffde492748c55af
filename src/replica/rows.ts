import type { ResultSet } from '../db/link';
import type { Fields } from './model';

export function fieldsOf({ columns, rows }: ResultSet): Fields[] {
  return rows.map((row) =>
    Object.fromEntries(
      columns.flatMap(({ name }, index) =>
        row[index] === null ? [] : [[name.toLowerCase(), row[index]]],
      ),
    ),
  );
}

/** Nothing for NULL or for text that is no number, so that an unknown never becomes 0. */
export function numberIn(text: string | undefined): number | undefined {
  return text?.trim() && Number.isFinite(Number(text)) ? Number(text) : undefined;
}
