import { isLosslessNumber, parse, stringify } from 'lossless-json';
import { looksLikeMoreSql, paramsFromJson, type LogFormat, type LoggedQuery } from './log-format';

export const doctrine: LogFormat = {
  start: /(?:\bExecuting (?:statement|query): |doctrine\.DEBUG: (?=SELECT|WITH))/,
  continues: looksLikeMoreSql,
  read(entry) {
    const message = entry.replace(/^[^:]+: /, '').trimEnd();
    return fromContext(message) ?? fromMessage(message);
  },
};

/** Monolog repeats the statement and its values as JSON, which is the surest copy. */
function fromContext(message: string): LoggedQuery | undefined {
  const json =
    / (\{"sql":.*\}) (?:\[\]|\{.*\})$/.exec(message)?.[1] ?? / (\{"sql":.*\})$/.exec(message)?.[1];
  try {
    const { sql, params } = parse(json ?? '') as { sql: string; params?: object };
    return { sql, params: paramsFromJson(stringify(withoutMasked(params ?? []))) };
  } catch {
    return undefined;
  }
}

function fromMessage(message: string): LoggedQuery {
  const [, sql = message, json] =
    /^(.*) \(parameters: (?:array)?([[{].*[\]}]), types: /s.exec(message) ??
    /^(.*?) ([[{].*[\]}]) \[\]$/s.exec(message) ??
    [];
  return {
    sql,
    params: /\[\.\.\.\]|\(binary value\)/.test(json ?? '') ? [] : paramsFromJson(json),
  };
}

/** Symfony shortens long strings and hides binary ones. */
function withoutMasked(params: object): object {
  const isWhole = (value: unknown): boolean =>
    typeof value === 'string'
      ? !/ \[\.\.\.\]$|^\(binary value\)$/.test(value)
      : typeof value !== 'object' ||
        value === null ||
        isLosslessNumber(value) ||
        Array.isArray(value);
  const shift = Array.isArray(params) || '0' in params ? 1 : 0;
  const entries = Object.entries(params).filter(([, value]) => isWhole(value));
  return Object.fromEntries(
    entries.map(([key, value]) => [/^\d+$/.test(key) ? Number(key) + shift : key, value]),
  );
}
