/** How an engine spells things. MySQL's rules depend on the session's sql_mode. */
export interface Dialect {
  readonly name: 'mysql' | 'postgres';
  /** Whether a backslash escapes the next character in an ordinary string. */
  readonly backslashEscapes: boolean;
  /** The characters that open a quoted identifier. */
  readonly identifierQuotes: string;
  /** Whether NULL sorts after every value in ascending order. */
  readonly nullsSortHigh: boolean;
  /** Whether an expression in ORDER BY, and not only a bare name, may use a column's alias. */
  readonly aliasesInSortExpressions: boolean;
  /** The name that an unquoted word stands for. */
  foldWord(word: string): string;
  sameColumn(a: string, b: string): boolean;
  quoteIdentifier(name: string): string;
  quoteText(value: string): string;
  binaryLiteral(hex: string): string;
}

export function postgresDialect(standardConformingStrings = true): Dialect {
  const quoteText = (value: string): string => {
    const quoted = `'${value.replaceAll("'", "''")}'`;
    // An E string means the same whatever standard_conforming_strings says.
    return value.includes('\\') ? `E${quoted.replaceAll('\\', '\\\\')}` : quoted;
  };
  return {
    name: 'postgres',
    backslashEscapes: !standardConformingStrings,
    identifierQuotes: '"',
    nullsSortHigh: true,
    aliasesInSortExpressions: false,
    foldWord: (word) => word.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()),
    sameColumn: (a, b) => a === b,
    quoteIdentifier: (name) => `"${name.replaceAll('"', '""')}"`,
    quoteText,
    binaryLiteral: (hex) => quoteText(`\\x${hex}`),
  };
}

export function mysqlDialect(sqlMode = ''): Dialect {
  const modes = sqlMode.split(',');
  const backslashEscapes = !modes.includes('NO_BACKSLASH_ESCAPES');
  return {
    name: 'mysql',
    backslashEscapes,
    identifierQuotes: modes.includes('ANSI_QUOTES') ? '`"' : '`',
    nullsSortHigh: false,
    aliasesInSortExpressions: true,
    foldWord: (word) => word,
    sameColumn: (a, b) => a.toLowerCase() === b.toLowerCase(),
    quoteIdentifier: (name) => `\`${name.replaceAll('`', '``')}\``,
    quoteText: (value) => {
      const escaped = backslashEscapes ? value.replaceAll('\\', '\\\\') : value;
      return `'${escaped.replaceAll("'", "''")}'`;
    },
    binaryLiteral: (hex) => `X'${hex}'`,
  };
}

export const POSTGRES = postgresDialect();
export const MYSQL = mysqlDialect();

/** For text with no connection behind it: backticks, `LIMIT m, n` and \' give MySQL away. */
export function guessDialect(text: string): Dialect {
  return /`|\blimit\s+\S+\s*,|\w\\'\w|^\s*#\s/im.test(text) ? MYSQL : POSTGRES;
}
