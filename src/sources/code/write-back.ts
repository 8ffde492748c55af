import type { Dialect } from '../../sql/dialect';
import type { Template } from '../../sql/render';
import { isTrivia, type Token } from '../../sql/token';
import { tokenize } from '../../sql/tokenize';
import { embeddedQueriesIn, type EmbeddedQuery } from './embedded-query';
import type { Language } from './languages';
import { escapeFor, type Literal, type Part } from './literals';

export type WriteBack = { readonly code: string } | { readonly obstacle: string };

/** The code for a string that holds `sql` where this one holds its query, or why there is none. */
export function writeBack(
  query: EmbeddedQuery,
  original: Template,
  rewrite: Template,
  language: Language,
  dialect: Dialect,
): WriteBack {
  if (query.structural.length > 0) {
    return {
      obstacle:
        'The program builds part of this SQL itself, and the rewrite was tested for one case of it.',
    };
  }
  if (argumentsOf(query, rewrite, dialect) !== argumentsOf(query, original, dialect)) {
    return {
      obstacle:
        'The rewrite takes other values, or takes them in another order, so the call around the string has to change too.',
    };
  }
  // The white space and the semicolon around the statement stay as they are.
  const sql = query.sql.replace(original.sql, () => rewrite.sql);
  const carrier = carrierOf(query);
  const code = carrier && spell(query, tokenize(sql, dialect), carrier, language);
  // Whatever the escaping missed shows here: the new string must read back as the rewrite.
  const [again] = embeddedQueriesIn(
    code ?? '',
    language,
    () => dialect,
    query.expression.formatHole,
  );
  return code && again && meaningOf(again, again.sql, dialect) === meaningOf(query, sql, dialect)
    ? { code }
    : { obstacle: 'This kind of string cannot hold the rewrite as it is.' };
}

/** What the code around the string has to pass: in order if the placeholders have no names. */
function argumentsOf(
  { holes }: EmbeddedQuery,
  { sql, bindings }: Template,
  dialect: Dialect,
): string {
  const isOrdered = (name: string): boolean =>
    holes.get(name)?.some((part) => typeof part !== 'string' && part.ordered) ?? false;
  const written = tokenize(sql, dialect).flatMap(({ kind, text }) =>
    kind === 'placeholder' ? text.slice(1) : [],
  );
  const positions = bindings.filter((key) => typeof key === 'number');
  const names = bindings.filter((key) => typeof key === 'string' && !holes.has(key));
  return JSON.stringify([written.filter(isOrdered), positions, [...new Set(names)].sort()]);
}

/** The literal whose quotes the new string takes: the one that interpolates, if any does. */
function carrierOf({ expression: { literals, parts } }: EmbeddedQuery): Literal | undefined {
  const [style, ...others] = new Set(
    parts.flatMap((part) => (typeof part === 'string' ? [] : (part.inside ?? []))),
  );
  return others.length > 0
    ? undefined
    : literals.find((literal) => !style || literal.style === style);
}

function spell(
  query: EmbeddedQuery,
  tokens: readonly Token[],
  carrier: Literal,
  language: Language,
): string {
  const { style, open, close } = carrier;
  const hasLines =
    style.multiline &&
    carrier.parts.some((part) => typeof part === 'string' && part.includes('\n'));
  const parts = tokens.flatMap((token, index): readonly Part[] => {
    if (token.kind === 'placeholder') return query.holes.get(token.text.slice(1)) ?? [token.text];
    const endsComment = tokens[index - 1]?.kind === 'comment';
    if (token.kind !== 'space' || hasLines || endsComment || !token.text.includes('\n'))
      return [token.text];
    return tokens[index - 1]?.mark === '(' || tokens[index + 1]?.mark === ')' ? [] : [' '];
  });
  const plus = ` ${language.concatenation} `;
  let [code, run] = [open, ''];
  for (const part of parts) {
    if (typeof part === 'string') {
      run += part;
      continue;
    }
    code +=
      escapeFor(style, run) +
      (part.inside ? part.source : close + plus + part.source + plus + open);
    run = '';
  }
  code += escapeFor(style, run) + close;
  return code.endsWith(plus + open + close) ? code.slice(0, -(plus + open + close).length) : code;
}

/** The tokens, with each hole as the code behind it. */
function meaningOf({ holes }: EmbeddedQuery, sql: string, dialect: Dialect): string {
  const parts = tokenize(sql, dialect)
    .filter((token) => !isTrivia(token))
    .flatMap(
      ({ kind, text }) => (kind === 'placeholder' ? holes.get(text.slice(1)) : undefined) ?? [text],
    );
  return parts.map((part) => (typeof part === 'string' ? part : part.source)).join('\n');
}
