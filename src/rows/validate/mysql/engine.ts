import { versionAtLeast, type Server } from '../../../db/link';
import { WITHOUT_SAFE_UPDATES } from '../../../db/mysql/safe-updates';
import type { Dialect } from '../../../sql/dialect';
import type { Engine } from '../engine';
import { readFacts } from './facts';
import { extract } from './json-path';
import { rejectionOf } from './rejections';

export function mysqlEngine(server: Server, dialect: Dialect): Engine {
  const quote = (name: string): string => dialect.quoteIdentifier(name);
  const textOf = (expression: string): string =>
    `(CONVERT(${expression} USING utf8mb4) COLLATE utf8mb4_bin)`;
  const since = server.engine === 'mariadb' ? '10.2.1' : '8.0.16';
  return {
    facts: readFacts,
    textOf,
    bitOf: ({ name, type }) => (type.name.startsWith('bit(') ? `(${quote(name)} + 0)` : undefined),
    jsonAt({ column, json }, steps) {
      const name = quote(column.name);
      // MariaDB reads bad JSON as NULL, where MySQL fails the statement.
      const mayFail = server.engine === 'mysql' && json === 'unchecked';
      const root = mayFail ? `IF(JSON_VALID(${name}), ${name}, NULL)` : name;
      const value =
        steps.length > 0 ? extract(root, steps, server, dialect) : `JSON_EXTRACT(${root}, '$')`;
      return {
        isNull: `COALESCE(JSON_TYPE(${value}), 'NULL') = 'NULL'`,
        isNumber: `JSON_TYPE(${value}) IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL')`,
        isBoolean: `JSON_TYPE(${value}) = 'BOOLEAN'`,
        text: textOf(`JSON_UNQUOTE(${value})`),
        number: `CAST(JSON_UNQUOTE(${value}) AS DECIMAL(65, 30))`,
      };
    },
    isNotJson: ({ name }) => `${quote(name)} IS NOT NULL AND NOT JSON_VALID(${quote(name)})`,
    isNotANumber: () => undefined,
    // [[:space:]] differs between releases. The first byte settles nearly every row.
    isBlank: (text) =>
      `(ASCII(${text}) <= 32 AND ${textOf(`HEX(${text})`)} REGEXP '^(20|0[9A-D])*$')`,
    matches: (text, pattern) => `${text} REGEXP ${dialect.quoteText(pattern)}`,
    // Even utf8mb4_bin ignores trailing spaces.
    exact: (text) => `CAST(${text} AS BINARY)`,
    // A long value is grouped by its start alone, and cannot be indexed for the join.
    fingerprint: (value) => `CAST(UNHEX(SHA2(${value}, 256)) AS BINARY(32))`,
    sortKey: (column) => column,
    isTruthType: (type) => /int|^bit|^null/.test(type),
    // A transaction cannot change its mode. A function that writes fails the read-only probe.
    readOnly: [],
    liftLimits: [WITHOUT_SAFE_UPDATES],
    rejectionOf,
    lacksChecks: versionAtLeast(server, since)
      ? undefined
      : `This server accepts a CHECK constraint and then ignores it. They work from ${since}.`,
  };
}
