/** How each language writes a string, as far as finding a query in one and writing it back needs. */

export interface StringStyle {
  /** Sticky. A first group is a heredoc's tag, or the run of quotes that must also close it. */
  readonly open: RegExp;
  /** A regular expression's source. */
  readonly close: (tag: string) => string;
  /**
   * c: \n and its kin. quote: only \\ and the quote. doubled: the quote twice. raw: nothing.
   */
  readonly escapes: 'c' | 'quote' | 'doubled' | 'raw';
  readonly quote?: string;
  readonly multiline?: boolean;
  /** Sticky. A match that ends in `{` runs to the matching brace. */
  readonly interpolation?: RegExp;
  /** `{{` and `}}` stand for braces. */
  readonly doubledBraces?: boolean;
}

export interface Language {
  /** Sticky: a comment, or anything else in which a quote starts no string. */
  readonly skip: RegExp;
  readonly strings: readonly StringStyle[];
  readonly concatenation: '+' | '.';
  /** Two literals side by side are one string. */
  readonly adjacent?: boolean;
  /** An unknown escape keeps its backslash. */
  readonly keepsBackslash?: boolean;
}

const C_COMMENT = String.raw`//.*|/\*[^]*?(?:\*/|$)`;
const CHARACTER = String.raw`'(?:[^'\\\n]|\\.[^'\n]{0,8})'`;
const REGEX_LITERAL = String.raw`(?<=[(,=:[!&|?~]\s{0,4})/(?![*/])(?:[^/\\\n[]|\\.|\[[^\]\n]*\])+/`;

function sticky(source: string): RegExp {
  return new RegExp(source, 'y');
}

function quoted(
  quote: string,
  escapes: StringStyle['escapes'],
  more: Partial<StringStyle> = {},
  prefix = '',
): StringStyle {
  return {
    open: sticky(prefix + quote),
    close: () => quote,
    quote: quote.charAt(0),
    escapes,
    ...more,
  };
}

function heredoc(
  open: string,
  escapes: StringStyle['escapes'],
  interpolation?: RegExp,
): StringStyle {
  return {
    open: sticky(open),
    close: (tag) => String.raw`\r?\n[ \t]*${tag}\b`,
    escapes,
    multiline: true,
    interpolation,
  };
}

const PHP_VARIABLE = /\{(?=\$)|\$[A-Za-z_]\w*(?:->\w+|\[[\w$]+\])?/y;
const RUBY_EXPRESSION = /#\{/y;
const BRACES = { interpolation: /\{/y, doubledBraces: true };

const javascript: Language = {
  skip: sticky(`${C_COMMENT}|${REGEX_LITERAL}`),
  concatenation: '+',
  strings: [
    quoted('"', 'c'),
    quoted("'", 'c'),
    quoted('`', 'c', { multiline: true, interpolation: /\$\{/y }),
  ],
};

const pythonStrings = ['"""', "'''", '"', "'"].flatMap((quote) => {
  const multiline = quote.length === 3;
  return [
    quoted(quote, 'raw', { multiline, ...BRACES }, String.raw`\b(?:[rR][fF]|[fF][rR])`),
    quoted(quote, 'c', { multiline, ...BRACES }, String.raw`\b[fF]`),
    quoted(quote, 'raw', { multiline }, String.raw`\b[rR]`),
    quoted(quote, 'c', { multiline }),
  ];
});

/** By VS Code's language id. */
export const LANGUAGES: Readonly<Record<string, Language | undefined>> = {
  javascript,
  javascriptreact: javascript,
  typescript: javascript,
  typescriptreact: javascript,
  php: {
    skip: sticky(String.raw`(?:^(?=[^]*<\?)|\?>)[^]*?(?:<\?|$)|#(?!\[).*|${C_COMMENT}`),
    concatenation: '.',
    keepsBackslash: true,
    strings: [
      heredoc(String.raw`<<<[ \t]*'(\w+)'\r?\n`, 'raw'),
      heredoc(String.raw`<<<[ \t]*"?(\w+)"?\r?\n`, 'c', PHP_VARIABLE),
      quoted('"', 'c', { multiline: true, interpolation: PHP_VARIABLE }),
      quoted("'", 'quote', { multiline: true }),
    ],
  },
  python: {
    skip: /#.*/y,
    concatenation: '+',
    adjacent: true,
    keepsBackslash: true,
    strings: pythonStrings,
  },
  ruby: {
    skip: sticky(String.raw`#.*|(?<=^|\n)=begin[^]*?\n=end|${REGEX_LITERAL}`),
    concatenation: '+',
    adjacent: true,
    strings: [
      heredoc(String.raw`<<[~-]?'(\w+)'.*\r?\n`, 'raw'),
      heredoc(String.raw`<<[~-]?"?([A-Z_]+)\b"?.*\r?\n`, 'c', RUBY_EXPRESSION),
      quoted('"', 'c', { multiline: true, interpolation: RUBY_EXPRESSION }),
      quoted("'", 'quote', { multiline: true }),
    ],
  },
  java: {
    skip: sticky(`${C_COMMENT}|${CHARACTER}`),
    concatenation: '+',
    strings: [
      { open: /"""[ \t]*\r?\n/y, close: () => '"""', escapes: 'c', multiline: true },
      quoted('"', 'c'),
    ],
  },
  go: {
    skip: sticky(`${C_COMMENT}|${CHARACTER}`),
    concatenation: '+',
    strings: [quoted('`', 'raw', { multiline: true }), quoted('"', 'c')],
  },
  csharp: {
    skip: sticky(`${C_COMMENT}|${CHARACTER}`),
    concatenation: '+',
    strings: [
      {
        open: /\$("{3,})/y,
        close: (tag) => tag,
        escapes: 'raw',
        multiline: true,
        interpolation: /\{/y,
      },
      { open: /("{3,})/y, close: (tag) => tag, escapes: 'raw', multiline: true },
      quoted('"', 'doubled', { multiline: true, ...BRACES }, String.raw`(?:\$@|@\$)`),
      quoted('"', 'doubled', { multiline: true }, '@'),
      quoted('"', 'c', BRACES, String.raw`\$`),
      quoted('"', 'c'),
    ],
  },
};
