import { expect, test } from 'vitest';
import { literalOf } from '../../src/db/literal';
import { parseUrl } from '../../src/db/target';
import { isFaster } from '../../src/pagination/statistics';
import { MYSQL, POSTGRES } from '../../src/sql/dialect';
import { parseParams, parseTypedValue, type Value } from '../../src/sql/values';
import { formatMs, truncate } from '../../src/text/format';

test('numbers in JSON keep every digit', () => {
  const values = parseParams('[9007199254740993, 0.10000000000000000001, -5]') as Value[];
  expect(values.map((value) => literalOf(value, undefined, MYSQL))).toEqual([
    '9007199254740993',
    '0.10000000000000000001',
    '(-5)',
  ]);
});

test.each([
  ['2', '2'],
  ['007', "'007'"],
  ['TRUE', 'TRUE'],
  ['null', 'NULL'],
  ["'null'", "'null'"],
  ["it's", "'it''s'"],
  ['[1, "a"]', "1, 'a'"],
  ['[draft', "'[draft'"],
])('a person types %s', (typed, literal) => {
  expect(literalOf(parseTypedValue(typed), undefined, POSTGRES)).toBe(literal);
});

test('a URL gives only the options that we know', () => {
  expect(
    parseUrl(
      ' mariadb://a%40b:p@ss%2F%@[::1]/shop%20x?multipleStatements=true&ssl-mode=VERIFY_IDENTITY ',
    ),
  ).toMatchObject({
    protocol: 'mysql',
    host: '::1',
    port: 3306,
    user: 'a@b',
    database: 'shop x',
    tls: 'verify-full',
  });
  expect(parseUrl('postgres://u:p@ss%2F@h?multipleStatements=true')).toEqual({
    protocol: 'postgres',
    host: 'h',
    port: 5432,
    user: 'u',
    password: 'p@ss/',
    database: '',
    tls: 'prefer',
  });
  // Read as it stands, this would send part of the password to a host called "user".
  expect(() => parseUrl('postgres://user:12/34@db.example/shop')).toThrow('%2F');
});

test.each<[string, number[], number[], boolean]>([
  ['clearly apart', [10, 11, 12], [50, 52, 55], true],
  ['apart but for one outlier', [10, 11, 12, 11, 90], [50, 52, 55, 51, 53], true],
  ['a tenth better', [45, 45, 45], [50, 50, 50], false],
  ['overlapping', [10, 30, 70], [20, 50, 90], false],
  ['under a millisecond saved', [0.1, 0.1, 0.1], [0.6, 0.6, 0.6], false],
  ['one run each, and close', [10], [15], false],
  ['not timed', [], [15], false],
])('faster by more than the noise: %s', (_name, after, before, expected) => {
  expect(isFaster({ runs: after }, { runs: before })).toBe(expected);
});

test('text is never cut inside an emoji', () => {
  expect([3, 4, 5].map((length) => truncate('a🙂🙂', length))).toEqual(['a…', 'a🙂…', 'a🙂🙂']);
});

test('a time that rounds to a second is given in seconds', () => {
  expect([999.4, 999.6, 1000].map(formatMs)).toEqual(['999 ms', '1 s', '1 s']);
});
