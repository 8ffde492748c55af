import { looksLikeMoreSql, msFrom, paramsFromJson, type LogFormat } from './log-format';

export const prisma: LogFormat = {
  start: /(?:\bQuery:|prisma:query) (?=SELECT|WITH)/,
  continues: (line) => /\b(Params|Duration): /.test(line) || looksLikeMoreSql(line),
  read(entry) {
    const [sql = ''] = entry.replace(/^\S+ /, '').split(/\n.*\b(?:Params|Duration): /, 1);
    return {
      sql: sql.trim(),
      params: paramsFromJson(/\bParams: (\[.*\])/.exec(entry)?.[1]),
      ms: msFrom(/\bDuration: ([\d.]+) ?ms/.exec(entry)?.[1]),
    };
  },
};

export const typeorm: LogFormat = {
  start: /\bquery(?: is slow)?: +(?=SELECT|WITH|select|with)/,
  continues: (line) => /\bexecution time: /.test(line) || looksLikeMoreSql(line),
  read(entry) {
    const [statement = ''] = entry.replace(/^[^:]+: +/, '').split(/\n.*execution time: /, 1);
    const [sql = '', values] = statement.split(/ -- PARAMETERS: (?=[[{].*$)/);
    return {
      sql: sql.trim(),
      params: paramsFromJson(values),
      ms: msFrom(/execution time: +(\d+)/.exec(entry)?.[1]),
    };
  },
};

export const sequelize: LogFormat = {
  start: /\bExecut(?:ing|ed) \([\w-]+\): /,
  continues: looksLikeMoreSql,
  read(entry) {
    const [, statement = '', ms] =
      /^[^:]+: (.*?)(?: Elapsed time: (\d+)ms)?\s*$/s.exec(entry) ?? [];
    // With logQueryParameters, the values follow the semicolon.
    const [, sql = statement, values] =
      /^(.*?\$\d.*?);+ ((?:["{\d-]|null|true|false).*)$/s.exec(statement) ?? [];
    const json = values?.startsWith('{') ? values : values && `[${values}]`;
    return { sql: sql.replace(/;$/, ''), params: paramsFromJson(json), ms: msFrom(ms) };
  },
};
