import { guessDialect, MYSQL } from '../sql/dialect';
import { isTrivia } from '../sql/token';
import { tokenize } from '../sql/tokenize';
import { readLog, type LogEntry } from './logs/log-reader';

/** The entries of a log, or none if the text is SQL as it stands. */
export function loggedQueriesIn(text: string): LogEntry[] {
  // SQL may mention a log's marks in a comment or a string. `#` starts a slow log's headers too.
  const head = text.slice(0, 4000);
  const dialect = /^\s*#/.test(head) ? MYSQL : guessDialect(head);
  const first = tokenize(head, dialect).find((token) => !isTrivia(token) && token.mark !== '(');
  const isSql =
    /^(SELECT|WITH|INSERT|UPDATE|DELETE|CREATE|DROP)$/.test(first?.mark ?? '') &&
    !/^# Query_time: /m.test(head);
  return isSql ? [] : readLog(text);
}

/** Of several queries, the one that the user most likely means: the slowest that pages or counts. */
export function likeliestQuery(entries: readonly LogEntry[]): LogEntry | undefined {
  const rank = ({ sql }: LogEntry): number =>
    [
      /\bOFFSET\b|\bLIMIT\s+\S+\s*,/i,
      /\bCOUNT\s*\(/i,
      /\b(LIMIT|FETCH)\b/i,
      /^\s*(SELECT|WITH)\b/i,
      /^/,
    ].findIndex((each) => each.test(sql));
  return entries.toSorted((a, b) => rank(a) - rank(b) || (b.ms ?? 0) - (a.ms ?? 0))[0];
}
