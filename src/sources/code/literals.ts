import type { Span } from '../../sql/token';
import type { Language, StringStyle } from './languages';

/** Code that supplies part of a string when the program runs. */
export interface Hole {
  /** As it is written, with its `${ }` if it has any. */
  readonly source: string;
  /** The literal's style for an interpolation, nothing for a concatenated operand. */
  readonly inside: StringStyle | undefined;
  /** A `%d` or `{}`, which takes the next of a list of arguments. */
  readonly ordered?: boolean;
}

export type Part = string | Hole;

export interface Literal extends Span {
  readonly style: StringStyle;
  readonly open: string;
  readonly close: string;
  readonly parts: readonly Part[];
}

/** Every string literal of a source file. */
export function literalsIn(text: string, language: Language): Literal[] {
  const literals: Literal[] = [];
  const interesting = /^|["'`/#<@$?=]|\b[rRfF]{1,2}["']/g;
  for (let found = interesting.exec(text); found; found = interesting.exec(text)) {
    const skipped = matchAt(language.skip, text, found.index)?.[0].length;
    const literal = skipped ? undefined : literalAt(text, found.index, language);
    if (literal) literals.push(literal);
    interesting.lastIndex = literal?.end ?? found.index + (skipped || 1);
  }
  return literals;
}

function matchAt(pattern: RegExp | undefined, text: string, index: number): RegExpExecArray | null {
  return pattern ? Object.assign(pattern, { lastIndex: index }).exec(text) : null;
}

function literalAt(text: string, start: number, language: Language): Literal | undefined {
  for (const style of language.strings) {
    const [open, tag = ''] = matchAt(style.open, text, start) ?? [];
    if (open !== undefined) return readBody(text, { start, open, tag, style }, language);
  }
  return undefined;
}

function readBody(
  text: string,
  { start, open, tag, style }: { start: number; open: string; tag: string; style: StringStyle },
  language: Language,
): Literal | undefined {
  const closer = new RegExp(style.close(tag), 'y');
  const parts: Part[] = [];
  let run = '';
  for (let index = start + open.length; index < text.length;) {
    const escape = escapeAt(text, index, style, language);
    if (escape) {
      run += escape.value;
      index += escape.length;
      continue;
    }
    const close = matchAt(closer, text, index)?.[0];
    if (close !== undefined)
      return { start, end: index + close.length, style, open, close, parts: [...parts, run] };
    if (text[index] === '\n' && !style.multiline) return undefined;
    const hole = matchAt(style.interpolation, text, index)?.[0];
    if (hole === undefined) {
      run += text.charAt(index++);
      continue;
    }
    const end = hole.endsWith('{')
      ? afterBrackets(text, index + hole.length - 1)
      : index + hole.length;
    parts.push(run, { source: text.slice(index, end), inside: style });
    [run, index] = ['', end];
  }
  return undefined;
}

const CONTROLS: Record<string, string> = { n: '\n', r: '\r', t: '\t', '\n': '', '\r\n': '' };
const C_ESCAPE = /\\(?:u\{([\da-f]{1,5})\}|u([\da-f]{4})|x([\da-f]{2})|(\r\n|[^]))/iy;

function escapeAt(
  text: string,
  index: number,
  style: StringStyle,
  language: Language,
): { value: string; length: number } | undefined {
  const [first = '', second = ''] = [text[index], text[index + 1]];
  const doubles =
    (style.escapes === 'doubled' && first === style.quote) ||
    (style.doubledBraces && '{}'.includes(first));
  if (doubles && second === first) return { value: first, length: 2 };
  if (first !== '\\') return undefined;
  if (style.escapes === 'quote')
    return second === '\\' || second === style.quote ? { value: second, length: 2 } : undefined;
  const found = style.escapes === 'c' ? matchAt(C_ESCAPE, text, index) : null;
  if (!found) return undefined;
  const [whole, braced, unicode, byte, other = ''] = found;
  const code = braced ?? unicode ?? byte;
  if (code) return { value: String.fromCodePoint(parseInt(code, 16)), length: whole.length };
  // PHP knows \$ and its own quote. Python knows both quotes.
  const known = language.concatenation === '.' ? `\\$${style.quote ?? ''}` : `\\'"`;
  const stays = language.keepsBackslash && !known.includes(other);
  return { value: CONTROLS[other] ?? (stays ? whole : other), length: whole.length };
}

/** The position after the bracket that closes the one at `open`. */
export function afterBrackets(text: string, open: number): number {
  const piece = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|[()[\]{}]/g;
  piece.lastIndex = open;
  let depth = 0;
  for (let found = piece.exec(text); found; found = piece.exec(text)) {
    if ('([{'.includes(found[0])) depth++;
    if (')]}'.includes(found[0]) && --depth === 0) return piece.lastIndex;
  }
  return text.length;
}

/** Text as it must be written between this style's quotes. The caller checks that it reads back. */
export function escapeFor(style: StringStyle, text: string): string {
  const { escapes, quote, interpolation } = style;
  let escaped = style.doubledBraces ? text.replace(/[{}]/g, '$&$&') : text;
  if (escapes === 'raw') return escaped;
  if (escapes === 'doubled') return escaped.replaceAll('"', '""');
  escaped = escaped.replaceAll('\\', '\\\\');
  // Between triple quotes, one quote needs no backslash.
  if (quote && style.close('').length === 1) escaped = escaped.replaceAll(quote, `\\${quote}`);
  if (interpolation && !style.doubledBraces) {
    escaped = escaped.replace(new RegExp(interpolation.source, 'g'), (opener) =>
      opener === '{' ? opener : `\\${opener}`,
    );
  }
  return style.multiline ? escaped : escaped.replace(/\r?\n/g, '\\n');
}
