import { present } from '../../errors';
import type { Span } from '../../sql/token';
import type { Language, StringStyle } from './languages';
import { afterBrackets, literalsIn, type Literal, type Part } from './literals';

/** One or more literals, and whatever is concatenated between and after them. */
export interface StringExpression extends Span {
  readonly literals: readonly Literal[];
  readonly parts: readonly Part[];
  /** In a format string, what marks a hole. */
  readonly formatHole: RegExp | undefined;
}

/** `knownFormat` is for a string that is read without the call around it. */
export function stringExpressionsIn(
  text: string,
  language: Language,
  knownFormat?: RegExp,
): StringExpression[] {
  const all = literalsIn(text, language);
  const literalAt = new Map(all.map((literal) => [literal.start, literal]));
  const expressions: StringExpression[] = [];
  for (const first of all) {
    if (first.start < (expressions.at(-1)?.end ?? 0)) continue;
    const literals = [first];
    const parts = [...first.parts];
    let { end } = first;
    for (
      let next = operandAfter(text, end, language, literalAt);
      next;
      next = operandAfter(text, end, language, literalAt)
    ) {
      if ('style' in next) literals.push(next);
      parts.push(
        ...('style' in next
          ? next.parts
          : [{ source: text.slice(next.start, next.end), inside: undefined }]),
      );
      ({ end } = next);
    }
    const { start, style } = first;
    const formatHole = knownFormat ?? formatHoleAround(text, { start, end });
    expressions.push({
      start,
      end,
      literals,
      formatHole,
      parts: formatHole ? splitAtHoles(parts, formatHole, style) : parts,
    });
  }
  return expressions;
}

const GAP = /(?:\s|\\\r?\n|\/\/.*|#.*|\/\*[^]*?\*\/)*/y;
const NAME = /[$@]{0,2}\w+|\((?:int|string|float)\)\s*\$\w+/y;
const MEMBER = { '+': /\??\.\w+|::\w+/y, '.': /\??->\w+|::\$?\w+/y };

function endOf(pattern: RegExp, text: string, index: number): number | undefined {
  pattern.lastIndex = index;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

function operandAfter(
  text: string,
  end: number,
  language: Language,
  literalAt: ReadonlyMap<number, Literal>,
): Literal | Span | undefined {
  const operator = present(endOf(GAP, text, end));
  if (text[operator] !== language.concatenation)
    return language.adjacent ? literalAt.get(operator) : undefined;
  const start = present(endOf(GAP, text, operator + 1));
  const literal = literalAt.get(start);
  if (literal) return literal;

  let position = endOf(NAME, text, start) ?? (text[start] === '(' ? start : undefined);
  while (position !== undefined) {
    const isBracket = text[position] === '(' || text[position] === '[';
    const further = isBracket
      ? afterBrackets(text, position)
      : endOf(MEMBER[language.concatenation], text, position);
    if (further === undefined) return { start, end: position };
    position = further;
  }
  return undefined;
}

/** In a format string, `%d` and `{0}` are holes too. Only the call around it says that it is one. */
function formatHoleAround(text: string, { start, end }: Span): RegExp | undefined {
  const [before, after] = [text.slice(Math.max(0, start - 60), start), text.slice(end, end + 30)];
  const usesBraces =
    /^\s*\)?\s*\.format\(/.test(after) ||
    /\b(Format|\w*SqlRaw\w*|SqlQueryRaw<\w+>)\(\s*$/.test(before);
  const usesPercent =
    /(printf|\bformat)\(\s*$/i.test(before) || /^\s*\)?\s*(%\s|\.formatted\()/.test(after);
  if (usesBraces) return /(\{\w*\})/;
  return usesPercent ? /((?<!%)%(?:\d\$|\(\w+\))?[dsv])/ : undefined;
}

function splitAtHoles(parts: readonly Part[], hole: RegExp, inside: StringStyle): Part[] {
  return parts.flatMap((part): Part[] =>
    typeof part === 'string'
      ? part
          .split(hole)
          .map((piece, index) =>
            index % 2 === 0 ? piece : { source: piece, inside, ordered: piece.length === 2 },
          )
      : [part],
  );
}
