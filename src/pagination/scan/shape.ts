// Regular expressions, not the tokenizer: a log can hold millions of statements, and a shape only
// has to group them.
const COMMENT_OR_VALUE =
  /\/\*[^]*?\*\/|-- .*|'(?:[^'\\]|\\.)*'|\$\d+|%\(\w+\)s|%s|[@:](?<!::)\w+|\b(?:0x[\da-f]+|\d+(?:\.\d+)?|true|false)\b/g;

/** The same text for statements that differ only in values, comments, spacing and letter case. */
export function shapeOf(sql: string): string {
  return sql
    .toLowerCase()
    .replace(COMMENT_OR_VALUE, (found) =>
      found.startsWith('/*') || found.startsWith('--') ? ' ' : '?',
    )
    .replace(/\s+/g, ' ')
    .replace(/ (?=[^\w])|(?<=[^\w]) /g, '')
    .replace(/\?{2,}/g, '?')
    .replace(/\bin\([-?,]+\)/g, 'in(?)')
    .replace(/;$/, '')
    .trim();
}

const MAY_PAGE = /offset|limit|count/i;
const PAGES = /\boffset\?|\blimit\?,|^select count\([^()]*\)[^(]*from\(select/;

/** The shape of a query that skips rows or wraps a count around another, and otherwise nothing. */
export function pageShapeOf(sql: string): string | undefined {
  const shape = MAY_PAGE.test(sql) ? shapeOf(sql) : '';
  return /^[( ]*(select|with)\b/.test(shape) && PAGES.test(shape) ? shape : undefined;
}
