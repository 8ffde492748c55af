import { camelCase, commentLines, inOrder, spell, type Query, type Snippet } from './snippet';

const escape = (text: string): string => text.replace(/[`\\]|\$(?=\{|$)/g, '\\$&');

function functionsOf({ queries }: Snippet, handle: string, body: (query: Query) => string): string {
  const functions = queries.map(
    (
      query,
    ) => `${commentLines(query, '//')}export async function ${camelCase(query.name)}(${[handle, ...query.variables.map(camelCase)].join(', ')}) {
  ${body(query)}
}
`,
  );
  return functions.join('\n');
}

/** The statement and its values, as the engine's own driver takes them. */
function driverArguments(
  query: Query,
  { dialect }: Snippet,
  value: (name: string) => string = camelCase,
): string {
  const numbered = dialect.name === 'postgres';
  const sql = spell(query, escape, (_name, number) => (numbered ? `$${number}` : '?'));
  return `\n    \`${sql}\`,\n    [${(numbered ? query.variables : inOrder(query)).map((name) => value(name)).join(', ')}],\n  `;
}

export function prisma(snippet: Snippet): string {
  return functionsOf(
    snippet,
    'prisma',
    (query) =>
      `return prisma.$queryRaw\`${spell(query, escape, (name) => `\${${camelCase(name)}}`)}\`;`,
  );
}

export function typeorm(snippet: Snippet): string {
  return functionsOf(
    snippet,
    'dataSource',
    (query) => `return dataSource.query(${driverArguments(query, snippet)});`,
  );
}

export function pg(snippet: Snippet): string {
  return functionsOf(
    snippet,
    'client',
    (query) =>
      `const { rows } = await client.query(${driverArguments(query, snippet)});\n  return rows;`,
  );
}

export function mysql2(snippet: Snippet): string {
  return functionsOf(snippet, 'connection', (query) => {
    // execute() sends a number as a double, which MySQL from 8.0.22 rejects in LIMIT and OFFSET.
    const isPaging = (name: string): boolean =>
      query.chunks.some((chunk, index) => {
        const before = query.chunks
          .slice(0, index)
          .filter((each) => typeof each === 'string')
          .join('?');
        return (
          typeof chunk !== 'string' &&
          chunk.variable === name &&
          /\b(LIMIT(\s*\S+\s*,)?|OFFSET)\s*$/i.test(before)
        );
      });
    const value = (name: string): string =>
      isPaging(name) ? `String(${camelCase(name)})` : camelCase(name);
    return `const [rows] = await connection.execute(${driverArguments(query, snippet, value)});\n  return rows;`;
  });
}
