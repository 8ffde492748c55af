import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { csvText, readScript, type Effect } from '../../src/query';
import { MYSQL, POSTGRES, type Dialect } from '../../src/sql/dialect';

const cut = (text: string, dialect: Dialect) => readScript(text, dialect).map(({ sql }) => sql);

const MYSQL_STATEMENTS = [
  'SELECT \';\', "a\\";", `b;` /* ; */ FROM t # ;\nWHERE 1',
  `SELECT '${'long; '.repeat(100)}'`,
  '/*!40101 SET NAMES utf8 */',
  'BEGIN',
  'GRANT SELECT (a), SELECT (b) ON t TO u',
  'CREATE TABLE event (begin int, end int)',
  'DROP PROCEDURE IF EXISTS p',
  'CREATE PROCEDURE p() BEGIN END',
  'CREATE DEFINER = CURRENT_USER() PROCEDURE p() BEGIN SELECT 1; SELECT 2; END',
  'CREATE DEFINER=`a`@`%` FUNCTION IF NOT EXISTS f(a int) RETURNS int RETURN IF(a, CASE a WHEN 1 THEN 2 END, REPEAT(1, 2))',
  `CREATE PROCEDURE p() top:BEGIN
     DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN ROLLBACK; END;
     SELECT begin, end, CASE WHEN a THEN 1 END FROM t ORDER BY begin;
     again: LOOP IF a THEN LEAVE again; ELSE BEGIN SET a = 1; END; END IF; END LOOP again;
     REPEAT SET a = 1; UNTIL a END REPEAT;
     CASE a WHEN 1 THEN SELECT 1; END CASE;
   END top`,
  'CREATE TRIGGER t BEFORE INSERT ON t FOR EACH ROW IF (NEW.a < 0) THEN SET NEW.a = IF(1, 0, 2); END IF',
  'CREATE TRIGGER t BEFORE INSERT ON t FOR EACH ROW SET NEW.end = CASE WHEN 1 THEN 2 END',
  'CREATE EVENT e ON SCHEDULE EVERY 1 DAY DO BEGIN DELETE FROM t; END',
  'BEGIN NOT ATOMIC SELECT 1; END',
  'FOR i IN 1..3 DO INSERT INTO t VALUES (i); END FOR',
];

const POSTGRES_STATEMENTS = [
  "SELECT 'a\\', E'\\';', \"b;\" /* /* ; */ ; */ FROM t",
  `DO $x$ BEGIN ${'PERFORM $$;$$; '.repeat(40)} END $x$`,
  'BEGIN',
  'END',
  'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT 1; SELECT CASE WHEN true THEN 2 END; END',
  'CREATE OR REPLACE RULE r AS ON INSERT TO t DO (DELETE FROM a; DELETE FROM b)',
  'CREATE TRIGGER t AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION begin()',
  'INSERT INTO t SELECT 1 UNION SELECT 2',
];

describe('cutting a script', () => {
  test.each([
    [MYSQL, MYSQL_STATEMENTS],
    [POSTGRES, POSTGRES_STATEMENTS],
  ])(
    'statements in any order, with anything between them, come back as they were (%#)',
    (dialect, pool) => {
      const gap = fc.constantFrom(';', ';\r\n', ' ;; ', '; -- a; b\n', `;/*${';'.repeat(250)}*/`);
      const script = fc.array(fc.tuple(fc.constantFrom(...pool), gap), { maxLength: 8 });
      fc.assert(
        fc.property(script, (parts) => {
          expect(cut(parts.flat().join(''), dialect)).toEqual(parts.map(([sql]) => sql));
        }),
        { seed: 7, numRuns: 300 },
      );
    },
  );

  test.each(['$$', '//', ';;', '|'])('DELIMITER %s', (mark) => {
    const body = `CREATE PROCEDURE p() BEGIN SELECT '${mark}'; END`;
    const text = `SELECT 1;\r\ndelimiter ${mark}\r\n${body}${mark}\n${body} ${mark}\nDELIMITER ;\nSELECT 2\\G SELECT 3`;
    expect(cut(text, MYSQL)).toEqual(['SELECT 1', body, body, 'SELECT 2', 'SELECT 3']);
  });

  test('a setting changes how the rest is read', () => {
    const rest = ["SELECT 'a\\'", "DELETE FROM t WHERE b = 'c'"];
    for (const set of [
      "SET sql_mode = 'NO_BACKSLASH_ESCAPES'",
      "SET @a = 1, @@session.sql_mode = CONCAT(@@sql_mode, ',NO_BACKSLASH_ESCAPES')",
    ]) {
      const script = [set, ...rest, 'SET sql_mode = DEFAULT', "SELECT '\\';'"];
      expect(cut(script.join(';'), MYSQL)).toEqual(script);
    }
    const script = ['SET standard_conforming_strings TO off', "SELECT '\\';'"];
    expect(cut(script.join(';'), POSTGRES)).toEqual(script);
  });
});

const EFFECTS: [Dialect, Effect, string][] = [
  [
    MYSQL,
    'read',
    `select insert('a', 1, 1, 'b'), replace(a, 'update', 'b') from t | (SELECT 1) | SHOW GRANTS FOR u | SHOW CREATE TABLE t
    | DESC t | EXPLAIN DELETE FROM t | ANALYZE FORMAT=JSON SELECT 1 | SELECT /*!40001 SQL_NO_CACHE */ 1 | SET STATEMENT max_statement_time = 1 FOR SELECT 1`,
  ],
  [
    MYSQL,
    'setting',
    "USE db | SET @a = 1 | SET NAMES utf8 | /*!40101 SET @a = @@global.sql_mode */ | SELECT 1 INTO @a | SET SESSION TRANSACTION READ ONLY | SET @password = 'x'",
  ],
  [
    MYSQL,
    'transaction',
    'BEGIN | START TRANSACTION READ ONLY | COMMIT | ROLLBACK TO a | SAVEPOINT a | SET TRANSACTION ISOLATION LEVEL SERIALIZABLE',
  ],
  [
    MYSQL,
    'write',
    `CALL p() | DO f() | ANALYZE TABLE t | ANALYZE DELETE FROM t | EXPLAIN ANALYZE UPDATE t SET a = 1 | SELECT 1 INTO OUTFILE 'f'
    | SELECT 1 /*! INTO OUTFILE 'f' */ | /*!99999 SELECT */ DROP TABLE t | SET GLOBAL a = 1 | SET @a = 1, @@global.a = 1 | SET @a = 1, PERSIST a = 1
    | SET PASSWORD = 'x' | SET DEFAULT ROLE r TO u | SET tx_read_only = 0 | SET @@session.transaction_read_only = OFF | SET SESSION TRANSACTION READ WRITE
    | START TRANSACTION READ WRITE | START SLAVE | RESET MASTER | SET STATEMENT a = 1 FOR DELETE FROM t | BEGIN NOT ATOMIC DELETE FROM t; END
    | SELECT * FROM t FOR UPDATE | SELECT NEXT VALUE FOR s | SET @a = GET_LOCK('a', 1) | KILL 1 | XA COMMIT 'a' | SELEC 1
    | SELECT group_replication_set_as_primary('u') | SELECT keyring_key_remove('k') | SELECT 1 --\u00a0 FROM t INTO OUTFILE 'f'
    | SELECT 1 --\x01'\n INTO OUTFILE "f" -- '`,
  ],
  [
    POSTGRES,
    'read',
    `WITH a AS (SELECT 1) TABLE a | VALUES (1) | SHOW ALL | EXPLAIN UPDATE t SET a = 1 | EXPLAIN (ANALYZE, BUFFERS) SELECT 1 | COPY (SELECT 1) TO STDOUT | SELECT 'DELETE', $$DROP$$`,
  ],
  [
    POSTGRES,
    'setting',
    "SET search_path TO a, b | RESET ALL | SET ROLE r | SET TIME ZONE 'UTC' | SET default_transaction_read_only = on",
  ],
  [
    POSTGRES,
    'transaction',
    'BEGIN ISOLATION LEVEL SERIALIZABLE | END | ABORT | SET LOCAL a.b = 1 | SET CONSTRAINTS ALL DEFERRED',
  ],
  [
    POSTGRES,
    'write',
    `WITH a AS (DELETE FROM t RETURNING *) SELECT 1 | SELECT 1 INTO t | EXPLAIN ANALYSE DELETE FROM t | EXPLAIN (ANALYZE) CREATE TABLE t AS SELECT 1
    | EXPLAIN ANALYZE WITH a AS (UPDATE t SET a = 1) SELECT 1 | ANALYZE | ANALYZE t | VACUUM | SELECT nextval('s') | SELECT pg_terminate_backend(1) | SELECT pg_notify('a', 'b')
    | COPY t TO '/f' | COPY (DELETE FROM t RETURNING *) TO STDOUT | COMMIT PREPARED 'a' | SET default_transaction_read_only TO off | DO $$ $$`,
  ],
];

test.each(EFFECTS)('what a statement does (%#)', (dialect, effect, list) => {
  const statements = list.split(/\s+\| /);
  const found = statements.map((sql) => [
    sql,
    ...readScript(sql, dialect).map((step) => step.effect),
  ]);
  expect(found).toEqual(statements.map((sql) => [sql, effect]));
});

test('in CSV text stays text, numbers stay numbers, and NULL is not empty', () => {
  const cells = [
    '=1+1',
    '+49 30',
    '-2+3',
    '@a',
    ' =a',
    '\t1',
    '-5',
    '-1.50e-7',
    '',
    null,
    'a,"b"\n',
    'a\rb',
    'a;=b',
  ];
  expect(csvText([{ name: '=h' }], [cells])).toBe(
    `'=h\n'=1+1,'+49 30,'-2+3,'@a,' =a,"'\t1",-5,-1.50e-7,"",,"a,""b""\n","a\rb","a;=b"\n`,
  );
});
