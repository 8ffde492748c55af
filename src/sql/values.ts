import { isLosslessNumber, isNumber, LosslessNumber, parse } from 'lossless-json';
import { AssayError, messageOf } from '../errors';
import { formatList, plural } from '../text/format';
import { distinctParameters, labelOf, type ParameterKey, type Placeholder } from './placeholders';

/** A parameter's value. Numbers stay text, so that they keep every digit. */
export type Value =
  | { readonly kind: 'null' }
  | { readonly kind: 'boolean' | 'number' | 'text'; readonly text: string }
  | { readonly kind: 'list'; readonly items: readonly Value[] };

/** Values by position or by name. A gap is a value that has to be asked for. */
export type Params = readonly (Value | undefined)[] | ReadonlyMap<string, Value>;

export const NULL: Value = { kind: 'null' };
export const NUMBER_PATTERN = /^-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export function textValue(text: string): Value {
  return { kind: 'text', text };
}

export function parseParams(json: string): Params {
  let parsed: unknown;
  try {
    parsed = parse(json);
  } catch (error) {
    throw new AssayError('usage', `The values are not JSON: ${messageOf(error)}. ${EXAMPLE}`);
  }
  if (Array.isArray(parsed)) return parsed.map(fromJson);
  if (typeof parsed !== 'object' || parsed === null || isLosslessNumber(parsed)) {
    throw new AssayError('usage', `The values must be a JSON array or object. ${EXAMPLE}`);
  }
  return new Map(Object.entries(parsed).map(([name, value]) => [name, fromJson(value)]));
}

const EXAMPLE = 'Write them as [true, 2] or {"category": 2}.';

function fromJson(value: unknown): Value {
  if (value === null) return NULL;
  if (typeof value === 'string') return textValue(value);
  if (typeof value === 'boolean') return { kind: 'boolean', text: String(value) };
  if (isLosslessNumber(value)) return { kind: 'number', text: value.value };
  if (Array.isArray(value)) return { kind: 'list', items: value.map(fromJson) };
  throw new AssayError('usage', 'A value cannot be an object. Give JSON as a string.');
}

/** The object that `parseParams` would read these values from, for lossless-json to write out. */
export function valuesAsJson(values: Iterable<readonly [string, Value]>): Record<string, unknown> {
  return Object.fromEntries([...values].map(([name, value]) => [name, toJson(value)]));
}

function toJson(value: Value): unknown {
  if (value.kind === 'null') return null;
  if (value.kind === 'list') return value.items.map(toJson);
  if (value.kind === 'boolean') return value.text === 'true';
  return value.kind === 'number' && isNumber(value.text)
    ? new LosslessNumber(value.text)
    : value.text;
}

/** Reads a value as a person types it: 2, true, null, 'text', [1, 2], or text without quotes. */
export function parseTypedValue(input: string): Value {
  const text = input.trim();
  if (/^null$/i.test(text)) return NULL;
  if (/^(true|false)$/i.test(text)) return { kind: 'boolean', text: text.toLowerCase() };
  // 007 is a code, not a number.
  if (NUMBER_PATTERN.test(text) && !/^-?0\d/.test(text)) return { kind: 'number', text };
  if (/^'.*'$/s.test(text)) return textValue(text.slice(1, -1).replaceAll("''", "'"));
  try {
    return /^["[]/.test(text) ? fromJson(parse(text)) : textValue(input);
  } catch {
    return textValue(input);
  }
}

function isList(params: Params): params is readonly (Value | undefined)[] {
  return Array.isArray(params);
}

/** Values by name, where a position is its number from 1. Later ones win. */
export function mergeParams(...all: readonly Params[]): Map<string, Value> {
  const entries = all.flatMap((params) =>
    isList(params)
      ? params.flatMap((value, index) => (value ? [[String(index + 1), value] as const] : []))
      : [...params],
  );
  return new Map(entries);
}

/** The name under which `mergeParams` files a placeholder's value. */
export function parameterName(key: ParameterKey): string {
  return String(typeof key === 'number' ? key + 1 : key);
}

/** The values that `params` holds for these placeholders. Some may be missing. */
export function matchValues(
  placeholders: readonly Placeholder[],
  params: Params,
): Map<ParameterKey, Value> {
  const parameters = distinctParameters(placeholders);
  const numbered = parameters.every(({ key }) => typeof key === 'number');
  const values = new Map<ParameterKey, Value>();
  parameters.forEach(({ key, token }, order) => {
    const value = isList(params)
      ? params[numbered ? Number(key) : order]
      : (params.get(parameterName(key)) ?? params.get(token.text));
    if (value) values.set(key, value);
  });
  const expected = numbered ? Number(parameters.at(-1)?.key ?? -1) + 1 : parameters.length;
  if (isList(params) && params.length > expected) {
    throw new AssayError(
      'usage',
      `The query takes ${plural(expected, 'value')}, but got ${params.length}. Give one for each ` +
        'placeholder.',
    );
  }
  return values;
}

export function requireValues(
  placeholders: readonly Placeholder[],
  params: Params,
): Map<ParameterKey, Value> {
  const values = matchValues(placeholders, params);
  const missing = distinctParameters(placeholders).filter(({ key }) => !values.has(key));
  if (missing.length === 0) return values;
  throw new AssayError(
    'missing-values',
    `No value was given for ${formatList(missing.slice(0, 10).map(labelOf))}. ` +
      `Pass --params. ${EXAMPLE}`,
    missing[0]?.token.start,
  );
}
