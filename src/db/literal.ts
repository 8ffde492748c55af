import { AssayError } from '../errors';
import type { Dialect } from '../sql/dialect';
import { NUMBER_PATTERN, type Value } from '../sql/values';
import type { TypeFamily } from './catalog';

export const HEX_VALUE = /^0x(?:[\da-f]{2})*$/i;

/** Spells a value so that it means what it would as a bound parameter of that type, if known. */
export function literalOf(value: Value, family: TypeFamily | undefined, dialect: Dialect): string {
  if (value.kind === 'null') return 'NULL';
  if (value.kind === 'list') {
    return value.items.map((item) => literalOf(item, family, dialect)).join(', ') || 'NULL';
  }
  const { kind, text } = value;
  const numeric = family ? family === 'integer' || family === 'decimal' : kind === 'number';
  // Without brackets, a-? with -5 would start a comment.
  if (numeric && NUMBER_PATTERN.test(text)) return text.startsWith('-') ? `(${text})` : text;
  if (kind === 'boolean' && (family ?? 'boolean') === 'boolean') return text.toUpperCase();
  if (kind === 'boolean' && numeric) return text === 'true' ? '1' : '0';
  if (family === 'binary' && HEX_VALUE.test(text)) return dialect.binaryLiteral(text.slice(2));
  if (dialect.name === 'postgres' && text.includes('\0')) {
    throw new AssayError(
      'input',
      'A value has a NUL character, which PostgreSQL text cannot hold.',
    );
  }
  return dialect.quoteText(text);
}

/** PostgreSQL's text for an array, as in `= ANY($1)`. */
export function arrayText(value: Value): string {
  if (value.kind === 'null') return 'NULL';
  if (value.kind === 'list') return `{${value.items.map(arrayText).join(',')}}`;
  return `"${value.text.replace(/["\\]/g, '\\$&')}"`;
}
