import type { Line } from './line';

/**
 * Puts together lines that a terminal or a mail program broke. `continues` says whether a line is the
 * rest of the one before. A terminal cuts at one width, even in a word; a mail program cuts at a space.
 */
export function joinWrapped(
  lines: readonly Line[],
  continues: (line: Line, before: string) => boolean,
): Line[] {
  const groups: Line[][] = [];
  let before = '';
  for (const line of lines) {
    const group = groups.at(-1);
    const isRest = group !== undefined && line.text.trim() !== '' && continues(line, before);
    if (isRest) group.push(line);
    else groups.push([line]);
    before = isRest ? before + line.text : line.text;
  }
  const cutAt = groups.flatMap((group) => group.slice(0, -1).map(({ text }) => text.length));
  const width = cutAt.reduce((a, b) => Math.max(a, b), 0);
  const isTerminal = cutAt.filter((length) => length >= width - 2).length > cutAt.length * 0.8;
  return groups.map((group) => ({
    number: group[0]?.number ?? 0,
    text: group
      .map(({ text }, index) =>
        index === group.length - 1 || /\([a-z]{0,4}$/.test(text)
          ? text
          : isTerminal
            ? text.padEnd(width)
            : `${text.trimEnd()} `,
      )
      .join('')
      .trimEnd(),
  }));
}
