import type { Property } from '../model';

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function objectsIn(value: unknown): JsonObject[] {
  return (Array.isArray(value) ? (value as unknown[]) : [value]).filter(isObject);
}

/** MySQL prints some of its numbers as strings. */
export function numberOf(value: unknown): number | undefined {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) && number >= 0 ? number : undefined;
}

export function stringOf(value: unknown): string | undefined {
  if (Array.isArray(value)) return value.map(stringOf).join(', ') || undefined;
  const isScalar =
    typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
  return isScalar ? String(value) || undefined : undefined;
}

/** Every value in the object as a named line, with dotted names for what is nested. */
export function propertiesOf(
  object: JsonObject,
  skip: (key: string) => boolean,
  prefix = '',
): Property[] {
  const properties: Property[] = [];
  for (const key of Object.keys(object).filter((each) => !skip(each))) {
    const value = object[key];
    const nested = typeof value === 'object' ? objectsIn(value) : [];
    if (nested.length === 0) properties.push([prefix + key, stringOf(value) ?? '']);
    nested.forEach((each, index) => {
      const path = `${prefix}${key}${Array.isArray(value) ? `[${index}]` : ''}.`;
      properties.push(...propertiesOf(each, () => false, path));
    });
  }
  return properties;
}
