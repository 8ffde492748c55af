/** Figures in words, the same in the terminal, the editor and the webview. */

/** Making a formatter is slow, so each is made once, and not before it is needed. */
function formatter(options: Intl.NumberFormatOptions): (value: number) => string {
  let made: Intl.NumberFormat | undefined;
  return (value) => (made ??= new Intl.NumberFormat('en-US', options)).format(value);
}

const whole = formatter({ maximumFractionDigits: 0 });
const twoPlaces = formatter({ maximumFractionDigits: 2 });
const threeDigits = formatter({ maximumSignificantDigits: 3 });

export function formatCount(value: number): string {
  return (value < 10 ? twoPlaces : whole)(value);
}

export function formatMs(ms: number): string {
  const [value, unit] = ms < 999.5 ? [ms, 'ms'] : [ms / 1000, 's'];
  return `${(value < 100 ? threeDigits : whole)(value)} ${unit}`;
}

export function formatFactor(factor: number): string {
  return factor < 10 ? factor.toFixed(1) : formatCount(factor);
}

export function formatPercent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

/** "a, b and c" */
export function formatList(items: readonly string[]): string {
  return new Intl.ListFormat('en-GB').format(items);
}

export function truncate(text: string, length: number): string {
  const line = text.replace(/\s+/g, ' ').trim();
  if (line.length <= length) return line;
  // An emoji is two units long, and half of one is no character.
  return `${line.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** One-based, as editors count. */
export function lineAndColumn(text: string, position: number): { line: number; column: number } {
  const lines = text.slice(0, position).split('\n');
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

const TIME_UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** In the largest unit of which there are at least two. */
export function formatDuration(seconds: number): string {
  const [unit, size] = TIME_UNITS.find(([, each]) => seconds >= 2 * each) ?? ['second', 1];
  return plural(seconds < 10 ? Number(seconds.toFixed(1)) : Math.round(seconds / size), unit);
}

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${formatCount(Number((bytes / 1024 ** power).toFixed(1)))} ${['bytes', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}

/** Breaks prose at spaces. A word that is longer than `width` gets a line of its own. */
export function breakLines(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, 'g')) ?? [];
}
