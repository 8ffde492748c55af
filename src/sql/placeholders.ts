import { AssayError } from '../errors';
import type { Token } from './token';
import type { Statement } from './tree';

/** `?` and `%s` count from the left. `$1` and `?1` carry a number, and the rest a name. */
export type PlaceholderStyle = '?' | '%s' | '$1' | '?1' | ':name' | '@name' | '%(name)s';

/** Which value a placeholder takes: a position from 0, or a name. */
export type ParameterKey = number | string;

export interface Placeholder {
  readonly token: Token;
  readonly style: PlaceholderStyle;
  readonly key: ParameterKey;
}

export function findPlaceholders(statement: Statement): Placeholder[] {
  let anonymous = 0;
  const placeholders = statement.tokens
    .filter(({ kind }) => kind === 'placeholder')
    .map((token): Placeholder => {
      const style = styleOf(token.text);
      if (style === '?' || style === '%s') return { token, style, key: anonymous++ };
      const key = token.text.replace(/^\W+|\)s$/g, '');
      return { token, style, key: style === '$1' || style === '?1' ? Number(key) - 1 : key };
    });
  const positional = placeholders.filter(({ key }) => typeof key === 'number');
  const odd = positional.find(({ style }) => style !== positional[0]?.style);
  if (odd) {
    throw new AssayError(
      'syntax',
      `The query mixes ${positional[0]?.token.text} and ${odd.token.text} placeholders, so their ` +
        'order is ambiguous. Use one style.',
      odd.token.start,
    );
  }
  return placeholders;
}

function styleOf(text: string): PlaceholderStyle {
  if (text === '?' || text === '%s') return text;
  if (text.startsWith('?')) return '?1';
  if (text.startsWith('$')) return '$1';
  if (text.startsWith(':')) return ':name';
  return text.startsWith('@') ? '@name' : '%(name)s';
}

/** The first placeholder of each parameter, in the order in which an array gives their values. */
export function distinctParameters(placeholders: readonly Placeholder[]): Placeholder[] {
  const first = new Map<ParameterKey, Placeholder>();
  for (const each of placeholders) if (!first.has(each.key)) first.set(each.key, each);
  const all = [...first.values()];
  const numbered = all.every(({ key }) => typeof key === 'number');
  return numbered ? all.sort((a, b) => Number(a.key) - Number(b.key)) : all;
}

export function labelOf({ token, style, key }: Placeholder): string {
  return style === '?' || style === '%s' ? `${token.text} no. ${Number(key) + 1}` : token.text;
}
