import { commentLines, spell, type Snippet } from './snippet';

/** sanitize_sql would also replace a ? or :name inside the query's own strings, so each value is quoted. */
export function rails({ queries }: Snippet): string {
  const functions = queries.map((query) => {
    const sql = spell(
      query,
      (text) => text.replace(/["\\]|#(?=[{$@]|$)/g, '\\$&'),
      (name) => `#{conn.quote(${name})}`,
    );
    return `${commentLines(query, '#')}def ${query.name}${query.variables.length > 0 ? `(${query.variables.join(', ')})` : ''}
  conn = ActiveRecord::Base.connection
  sql = "${sql}"
  conn.select_all(sql).to_a
end
`;
  });
  return functions.join('\n');
}
