import { commentLines, spell, type Snippet } from './snippet';

function string(text: string): string {
  return `"""${text.replaceAll('\\', '\\\\').replace(/"(?="|$)/g, '\\"')}"""`;
}

function dictionary(variables: readonly string[]): string {
  return `{${variables.map((name) => `"${name}": ${name}`).join(', ')}}`;
}

export function django({ queries }: Snippet): string {
  const functions = queries.map((query) => {
    const bound = query.variables.length > 0;
    // The driver reads % as its own only when it is given values.
    const sql = spell(
      query,
      (text) => (bound ? text.replaceAll('%', '%%') : text),
      (name) => `%(${name})s`,
    );
    return `${commentLines(query, '#')}def ${query.name}(${query.variables.join(', ')}):
    sql = ${string(sql)}
    with connection.cursor() as cursor:
        cursor.execute(sql${bound ? `, ${dictionary(query.variables)}` : ''})
        return cursor.fetchall()
`;
  });
  return ['from django.db import connection\n', ...functions].join('\n\n');
}

export function sqlalchemy({ queries }: Snippet): string {
  const functions = queries.map((query) => {
    // text() takes :word for a parameter anywhere, and misses one that a :: cast follows.
    const escape = (text: string): string =>
      text.replace(/(?<![:\w]):(?=\w)/g, '\\:').replace(/^::/, ' ::');
    return `${commentLines(query, '#')}def ${query.name}(${['session', ...query.variables].join(', ')}):
    sql = ${string(spell(query, escape, (name) => `:${name}`))}
    return session.execute(text(sql), ${dictionary(query.variables)}).all()
`;
  });
  return ['from sqlalchemy import text\n', ...functions].join('\n\n');
}
