import type { Dialect } from '../../sql/dialect';
import { tokenize } from '../../sql/tokenize';
import { camelCase, commentLines, inOrder, spell, type Query, type Snippet } from './snippet';

const variable = (name: string): string => `$${camelCase(name)}`;
const string = (text: string): string => `'${text.replace(/[\\']/g, '\\$&')}'`;

/** PDO takes ?? for PostgreSQL's own ? operator. */
function sqlOf(query: Query, dialect: Dialect): string {
  const escape = (sql: string): string =>
    tokenize(`x ${sql}`, dialect)
      .map(({ kind, text }) => (kind === 'symbol' ? text.replace(/\?+/, '??') : text))
      .join('')
      .slice(2);
  return string(spell(query, escape, () => '?'));
}

export function doctrine({ queries, dialect }: Snippet): string {
  const functions = queries.map((query) => {
    const mapping = query.columns.map(
      (column) => `    $rsm->addScalarResult(${string(column)}, ${string(column)});\n`,
    );
    const values = inOrder(query).map(
      (name, index) => `        ->setParameter(${index + 1}, ${variable(name)})\n`,
    );
    return `${commentLines(query, '//')}function ${camelCase(query.name)}(${['EntityManagerInterface $em', ...query.variables.map(variable)].join(', ')}): array
{
    $rsm = new ResultSetMapping();
${mapping.join('')}    $sql = ${sqlOf(query, dialect)};

    return $em->createNativeQuery($sql, $rsm)
${values.join('')}        ->getResult();
}
`;
  });
  return [
    '<?php\n\nuse Doctrine\\ORM\\EntityManagerInterface;\nuse Doctrine\\ORM\\Query\\ResultSetMapping;\n',
    ...functions,
  ].join('\n');
}

export function laravel({ queries, dialect }: Snippet): string {
  const functions = queries.map(
    (
      query,
    ) => `${commentLines(query, '//')}function ${camelCase(query.name)}(${query.variables.map(variable).join(', ')}): array
{
    $sql = ${sqlOf(query, dialect)};

    return DB::select($sql, [${inOrder(query).map(variable).join(', ')}]);
}
`,
  );
  return ['<?php\n\nuse Illuminate\\Support\\Facades\\DB;\n', ...functions].join('\n');
}
