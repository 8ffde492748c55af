import { present } from '../errors';
import { applyEdits, isSlot, isSpan, replace, type Fragment } from './fragment';
import {
  findPlaceholders,
  type ParameterKey,
  type Placeholder,
  type PlaceholderStyle,
} from './placeholders';
import type { Statement } from './tree';

/** SQL with placeholders, and which value each of them takes. */
export interface Template {
  readonly sql: string;
  /** A position in the original's values (from 0), a name, or the name of a cursor value. */
  readonly bindings: ParameterKey[];
}

/** SQL that runs as it is. */
export interface Runnable {
  readonly sql: string;
  /** Maps a position in `sql` back to the user's text. */
  originOf(position: number): number | undefined;
}

/** Turns fragments of one statement into text. */
export class Renderer {
  readonly placeholders: readonly Placeholder[];
  private readonly placeholderAt: Map<number, Placeholder>;
  private readonly style: PlaceholderStyle;

  constructor(readonly statement: Statement) {
    this.placeholders = findPlaceholders(statement);
    this.placeholderAt = new Map(this.placeholders.map((each) => [each.token.start, each]));
    this.style = this.placeholders[0]?.style ?? (statement.dialect.name === 'mysql' ? '?' : '$1');
  }

  /** Keeps the user's placeholders, and writes slots in the same style. */
  template(fragment: Fragment): Template {
    const parts = this.parts(fragment);
    const used = parts.flatMap((part) => ('key' in part ? [part.key] : []));
    const distinct = [...new Set(used)];
    const numbered = this.style === '$1' || this.style === '?1';
    // A gap in $1, $2, $3 is an error, so numbers close up, in their old order and before slots.
    const rank = (key: ParameterKey): number => (typeof key === 'number' ? key : used.length + 1e6);
    if (numbered) distinct.sort((a, b) => rank(a) - rank(b));
    const numbers = new Map(distinct.map((key, index) => [key, index + 1]));
    const spell = (key: ParameterKey, written: string | undefined): string =>
      numbered && (written === undefined || typeof key === 'number')
        ? `${this.style.charAt(0)}${numbers.get(key)}`
        : (written ?? this.style.replace('name', String(key)));
    return {
      sql: parts.map((part) => ('key' in part ? spell(part.key, part.text) : part.text)).join(''),
      bindings: this.style === '?' || this.style === '%s' ? used : distinct,
    };
  }

  /** Puts a literal in place of every placeholder and slot. */
  runnable(fragment: Fragment, literalOf: (key: ParameterKey, at?: number) => string): Runnable {
    let sql = '';
    let afterLiteral = false;
    const origins: { from: number; origin: number | undefined }[] = [];
    for (const part of this.parts(fragment)) {
      const isLiteral = 'key' in part;
      const text = isLiteral ? literalOf(part.key, part.origin) : this.unescape(part.text);
      // LIMIT? is fine, but LIMIT5 is a name.
      const touches = /[\w'"]/.test(sql.slice(-1)) && /^[\w'"]/.test(text);
      if ((isLiteral || afterLiteral) && touches) sql += ' ';
      origins.push({ from: sql.length, origin: part.origin });
      sql += text;
      afterLiteral = isLiteral;
    }
    return {
      sql,
      originOf: (position) => {
        const { from, origin } = origins.findLast((each) => each.from <= position) ?? {};
        return origin === undefined ? undefined : origin + position - present(from);
      },
    };
  }

  /** Python's drivers read %% as %, everywhere in the text. */
  private unescape(text: string): string {
    return this.style.startsWith('%') ? text.replaceAll('%%', '%') : text;
  }

  private parts(fragment: Fragment): Part[] {
    const isolate = this.placeholders.map(({ token }) => replace(token, [token]));
    return applyEdits(fragment, isolate).map((piece): Part => {
      if (isSlot(piece)) return { key: piece.slot };
      if (!isSpan(piece)) return { text: piece };
      const text = this.statement.text.slice(piece.start, piece.end);
      const placeholder = text ? this.placeholderAt.get(piece.start) : undefined;
      return { text, origin: piece.start, ...(placeholder && { key: placeholder.key }) };
    });
  }
}

type Part =
  { text: string; origin?: number } | { key: ParameterKey; text?: string; origin?: number };
