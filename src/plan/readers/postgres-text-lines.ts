import type { JsonObject } from './json-values';

/** What single lines of PostgreSQL's text format say, under the names that its JSON format uses. */

const FIGURES_START = /\(\s*(?:cost\s*=|actual\s*(?:time|rows)\s*=|never\s*executed)/;
const NUMBER = '(\\d+(?:\\.\\d+)?(?:e[+-]?\\d+)?)';
// Matched with all white space taken out, so that it does not matter where a line was broken.
const ESTIMATE = new RegExp(`\\(cost=${NUMBER}\\.\\.${NUMBER}rows=${NUMBER}width=(-?\\d+)\\)`);
const ACTUAL = new RegExp(
  `\\(actual(?:time=${NUMBER}\\.\\.${NUMBER})?rows=${NUMBER}loops=(\\d+)\\)`,
);

const NAME = '(?:"(?:[^"]|"")*"|[^\\s".]+)';
const TARGET = new RegExp(
  `^(.+?)( Backward)?(?: using (${NAME}))? on (?:(${NAME})\\.)?(${NAME})(?: (${NAME}))?$`,
);

export function hasFigures(text: string): boolean {
  return FIGURES_START.test(text);
}

/** Nothing, if the figures start but do not end. */
export function readNodeLine(line: string): JsonObject | undefined {
  const text = line.replace(/^\s*(->)?\s*/, '');
  const at = text.search(FIGURES_START);
  const figures = at < 0 ? '' : text.slice(at).replace(/\s/g, '');
  const [estimate, ...planned] = ESTIMATE.exec(figures) ?? [];
  const [actual, ...measured] = ACTUAL.exec(figures) ?? [];
  const never = figures.includes('(neverexecuted)');
  if (
    figures &&
    (!(estimate ?? actual ?? never) || figures.lastIndexOf('(') > figures.lastIndexOf(')'))
  )
    return undefined;

  const node = readTitle((at < 0 ? text : text.slice(0, at)).trim());
  const assign = (names: string[], values: (string | undefined)[]): void =>
    names.forEach(
      (name, index) => values[index] !== undefined && (node[name] = Number(values[index])),
    );
  assign(['Startup Cost', 'Total Cost', 'Plan Rows', 'Plan Width'], planned);
  assign(
    ['Actual Startup Time', 'Actual Total Time', 'Actual Rows', 'Actual Loops'],
    never ? [undefined, undefined, '0', '0'] : measured,
  );
  return node;
}

function readTitle(title: string): JsonObject {
  const [, type = title, backward, index, schema, target, alias] = TARGET.exec(title) ?? [];
  const node: JsonObject = { 'Node Type': type };
  const set = (key: string, name: string | undefined): void => {
    if (name !== undefined)
      node[key] = name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name;
  };
  set(targetKeyOf(type), target);
  set('Schema', schema);
  set('Alias', alias);
  set('Index Name', index);
  set('Scan Direction', backward?.trim());
  return node;
}

function targetKeyOf(type: string): string {
  if (type.endsWith('Bitmap Index Scan')) return 'Index Name';
  if (/(CTE|WorkTable) Scan$/.test(type)) return 'CTE Name';
  if (type.endsWith('Function Scan')) return 'Function Name';
  return /(Subquery|Values) Scan$/.test(type) ? 'Alias' : 'Relation Name';
}

const SEVERAL_TO_A_LINE =
  /^(Sort Method|Buckets|Batches|Planned Partitions|Hits|Storage|Full-sort Groups|Pre-sorted Groups):/;

/** The properties on one line. A line that has no name is kept as a note. */
export function readProperties(line: string): [name: string, value: string][] {
  const text = line.trim();
  const [, worker, rest = ''] = /^(Worker \d+):\s+(?=[A-Z])(.*)$/.exec(text) ?? [];
  if (worker) return readProperties(rest).map(([name, value]) => [`${worker}.${name}`, value]);
  if (text.startsWith('Buffers: ')) return readBuffers(text);
  return (SEVERAL_TO_A_LINE.test(text) ? text.split(/(?<!:\s*)\s{2,}(?=[A-Z])/) : [text]).map(
    (part) => {
      const [, name = 'Note', value = part] = /^([^:(]+):(?:\s+|$)(.*)$/s.exec(part) ?? [];
      return [name, value];
    },
  );
}

function readBuffers(text: string): [string, string][] {
  const title = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
  return [...text.matchAll(/(shared|local|temp)((?: \w+=\d+)+)/g)].flatMap(
    ([, area = '', counts = '']) =>
      [...counts.matchAll(/(\w+)=(\d+)/g)].map(([, what = '', count = '']): [string, string] => [
        `${title(area)} ${title(what)} Blocks`,
        count,
      ]),
  );
}
