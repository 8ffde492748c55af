import { messageOf } from '../../errors';
import { cutOff, MAX_PLAN_DEPTH, tooDeep, unreadable, type Line } from './line';
import { END } from './unwrap-paste';

const PLAN_KEY =
  /"(?:Plan|Node Type|query_block|query_plan|query_optimization|operation|Query Text|query)"\s*:/;

/** With end_markers_in_json, MySQL repeats a key in a comment after its closing bracket. */
const END_MARKER = /^(\s*[}\]]) \/\* \w+ \*\//;

/** The JSON plan in these lines, if there is one, without whatever stands before and after it. */
export function findPlanJson(lines: readonly Line[]): unknown {
  const keyAt = lines.findIndex(({ text }) => PLAN_KEY.test(text) && /^\s*["[{]/.test(text));
  let first = keyAt;
  // The key may be some lines into the document, after keys that we do not look for.
  for (let index = keyAt; index >= 0 && /^\s*["[{}\]]/.test(lines[index]?.text ?? ''); index--) {
    if (/^\s*[[{]/.test(lines[index]?.text ?? '')) first = index;
  }
  if (first < 0) return undefined;
  if (!/^\s*[[{]/.test(lines[first]?.text ?? ''))
    throw unreadable(lines[first], 'the start of the JSON is missing');
  const end = lines.findIndex(({ text }, index) => index > first && text === END);
  const body = lines.slice(first, end < 0 ? undefined : end);
  // psql marks a line break inside a value with + or ↵.
  const texts = body
    .map(({ text }) => (/[+↵]$/.test(text) ? text.slice(0, -1).trimEnd() : text))
    .map((text) => text.replace(END_MARKER, '$1'));
  try {
    return parseDocument(texts.join('\n'), body);
  } catch (error) {
    for (const mended of [mendStrings(texts.join('\n')), texts.join('')]) {
      try {
        return parseDocument(mended, body);
      } catch {
        // The first failure is the one whose line is right.
      }
    }
    throw error;
  }
}

function parseDocument(text: string, lines: readonly Line[]): unknown {
  const lineAt = (position: number): Line | undefined =>
    lines[text.slice(0, position).split('\n').length - 1];
  let depth = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (inString && character === '\\') index++;
    else if (character === '"') inString = !inString;
    else if (character === '\n') inString = false;
    else if (!inString && (character === '{' || character === '[')) {
      // A step takes an object and an array.
      if (++depth > 2 * MAX_PLAN_DEPTH + 4) throw tooDeep(lineAt(index));
    } else if (!inString && (character === '}' || character === ']') && --depth === 0) {
      try {
        return JSON.parse(text.slice(0, index + 1));
      } catch (error) {
        const position = /position (\d+)/.exec(messageOf(error))?.[1];
        throw unreadable(lineAt(Number(position ?? 0)), 'the JSON is damaged');
      }
    }
  }
  throw cutOff(lineAt(text.trimEnd().length));
}

/** A string or a list of them, with or without its key. A name may hold a few line breaks. */
const STRINGS =
  /(?<![^\n])([ \t]*(?:"[\w-]+": |(?!"[\w-]+":))\[?)"((?:[^\n]*\n){0,8}?[^\n]*)"(\]?,?[ \t]*)(?![^\n])/g;

/**
 * MariaDB 10.11 copies names and conditions into its JSON unescaped, so that a quote or a backslash
 * makes the plan invalid, or adds a member to it. It prints one member to a line, which is enough to mend that.
 */
export function mendStrings(text: string): string {
  return text.replace(STRINGS, (_member, start: string, inner: string, end: string) => {
    const values = start.endsWith('[') ? inner.split('", "') : [inner];
    return `${start}${values.map(quoted).join(', ')}${end}`;
  });
}

function quoted(value: string): string {
  try {
    JSON.parse(`"${value}"`);
    return `"${value}"`;
  } catch {
    return JSON.stringify(value);
  }
}
