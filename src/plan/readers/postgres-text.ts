import { present } from '../../errors';
import type { Reading } from '../model';
import { joinWrapped } from './join-wrapped';
import type { JsonObject } from './json-values';
import { cutOff, indentOf, MAX_PLAN_DEPTH, openBrackets, tooDeep, type Line } from './line';
import { readPostgresJson } from './postgres-json';
import { hasFigures, readNodeLine, readProperties } from './postgres-text-lines';
import { END } from './unwrap-paste';

const ARROW = /^\s*->(?:\s|$)/;
const SCAN =
  '(?:Parallel |Async )?(?:Seq|Index|Index Only|Bitmap Heap|CTE|Subquery|Function|Values|Foreign|Sample|Tid|Tid Range) Scan';
const HAS_INPUT =
  '(?:Finalize |Partial |Parallel )?(?:Limit|(?:Incremental )?Sort|Unique|(?:Hash|Group|Mixed)?Aggregate|Group|WindowAgg|' +
  'Gather(?: Merge)?|(?:Merge )?Append|Materialize|Memoize|LockRows|ProjectSet|Hash|(?:Hash)?SetOp\\b.*)';
const JOIN = '(?:Parallel )?(?:Nested Loop|Hash.* Join|Merge.* Join)(?: \\w+ Join)?';
/** With COSTS OFF, only its name shows that a line is a step. */
const SCAN_TITLE = new RegExp(
  `^\\s*(?:->\\s+)?(?:${SCAN}(?: Backward)? (?:on|using)|(?:Insert|Update|Delete|Merge) on) \\S`,
);
const PARENT_TITLE = new RegExp(`^\\s*(?:->\\s+)?(?:${HAS_INPUT}|${JOIN}|Result)\\s*$`);
const NEEDS_INPUT = new RegExp(`^(?:${HAS_INPUT}|(?:Parallel )?Bitmap Heap Scan)$`);
const IS_JOIN = new RegExp(`^${JOIN}$`);

const FOOTER =
  /^(?:Planning|Execution|Total runtime|JIT|Trigger|Settings|Serialization|Query Identifier|Query Parameters)\b[^=]*:/i;
const SUBPLAN = /^(?:(?:Init|Sub)Plan(?: \w+)?(?: \(returns .*\))?|CTE .+)$/;
const PROPERTY = /^\s+(?:[A-Z][\w -]*(?:\/O Timings)?:(?:\s|$)|(?:Init|Sub)Plan\b|CTE )/;

/** Where the plan starts, or -1. */
export function findPostgresText(lines: readonly Line[]): number {
  const hasArrows = lines.some(({ text }) => /^\s*-> {2}\S/.test(text));
  return lines.findIndex(({ text }, index) => {
    if (SCAN_TITLE.test(text) || (hasArrows && PARENT_TITLE.test(text))) return true;
    const withNext = text + (lines[index + 1]?.text ?? '').trim();
    if (!hasFigures(/\([a-z]{0,6}$/.test(text) ? withNext : text)) return false;
    // MySQL prints no width, and always an arrow.
    return !ARROW.test(text) || /^\s*-> {2}/.test(text) || withNext.includes('width=');
  });
}

export function readPostgresText(all: readonly Line[]): Reading {
  const end = all.findIndex(({ text }) => text === END);
  const first = present(all[0]).text;
  const rootIndent = indentOf(first);
  const body = all.slice(0, end < 0 ? undefined : end);
  const withFigures = body.slice(0, 8).some(({ text }) => hasFigures(text));
  const lastStep = body.findLast(({ text }) => ARROW.test(text))?.number ?? 0;
  const lines = joinWrapped(body, ({ text, number }, before) => {
    if (ARROW.test(text) || FOOTER.test(text.trim())) return false;
    if (/^\s*\((cost|actual|never)/.test(text) || /^\s*->\s*$/.test(before)) return true;
    if (PROPERTY.test(text) || (FOOTER.test(before.trim()) && !before.includes('Settings')))
      return false;
    if (openBrackets(before) > 0 || (withFigures && ARROW.test(before) && !hasFigures(before)))
      return true;
    // Taking a stray line for the end of the plan would drop the steps after it.
    if (number < lastStep)
      return indentOf(text) <= rootIndent + 1 && !hasFigures(text) && before !== '';
    return (
      indentOf(text) === 0 &&
      before.length >= 40 &&
      (rootIndent > 0 || !/^[A-Z][\w ]*:|[#>] |^--/.test(text))
    );
  });
  const builder = new DocumentBuilder(rootIndent);
  for (const line of lines) if (line.text !== '' && !builder.add(line)) break;
  return readPostgresJson(builder.finish(end >= 0));
}

/** Builds, line by line, the object that the JSON format would have been. */
class DocumentBuilder {
  private readonly document: JsonObject = {};
  private readonly open: { indent: number; node: JsonObject }[] = [];
  /** The heading that deeper lines belong to: a worker, or a part of the footer. */
  private section: { indent: number; name: string } | undefined;
  private subplan: { indent: number; name: string } | undefined;
  private inFooter = false;
  private last: Line | undefined;

  constructor(private readonly rootIndent: number) {}

  /** Returns false at the first line that is not part of the plan. */
  add(line: Line): boolean {
    const [indent, text] = [indentOf(line.text), line.text.trim()];
    const isRoot = this.open.length === 0;
    if (isRoot || (ARROW.test(text) && !this.inFooter)) this.addNode(line, indent, isRoot);
    else if (
      FOOTER.test(text) &&
      (indent <= this.rootIndent + 1 || /^(Planning|Execution|Total)/.test(text))
    )
      this.addFooter(text, indent);
    else if (
      indent <= this.rootIndent &&
      (this.inFooter || !PROPERTY.test(` ${text}`) || /^(Time|Temps)\b/.test(text))
    )
      return false;
    else if (this.inFooter) this.addProperties(this.document, text, indent);
    else if (SUBPLAN.test(text)) this.subplan = { indent, name: text };
    else
      this.addProperties(
        present(this.open.findLast((each) => each.indent < indent) ?? this.open[0]).node,
        text,
        indent,
      );
    this.last = line;
    return true;
  }

  finish(endWasSeen: boolean): JsonObject {
    // With nothing after the last step, only the steps themselves can show that more was to come.
    const lacksInput = ({ node }: (typeof this.open)[number]): boolean => {
      const inputs = ((node.Plans ?? []) as JsonObject[]).filter(
        (child) => !('Subplan Name' in child),
      ).length;
      const type = String(node['Node Type']);
      return (
        inputs <
        (IS_JOIN.test(type) ? 2 : NEEDS_INPUT.test(type) && !('Subplans Removed' in node) ? 1 : 0)
      );
    };
    const isUnfinished =
      this.subplan !== undefined ||
      this.open.some(lacksInput) ||
      openBrackets(this.last?.text ?? '') > 0;
    if (!endWasSeen && !this.inFooter && isUnfinished) throw cutOff(this.last);
    return this.document;
  }

  private addNode(line: Line, indent: number, isRoot: boolean): void {
    const node = readNodeLine(line.text);
    const rootHasFigures = ['Total Cost', 'Actual Loops'].some(
      (key) => key in (this.open[0]?.node ?? {}),
    );
    if (!node || (rootHasFigures && !hasFigures(line.text) && !node['Node Type']))
      throw cutOff(line);
    const level = this.subplan?.indent ?? indent;
    while (this.open.length > 1 && present(this.open.at(-1)).indent >= level) this.open.pop();
    const parent = this.open.at(-1)?.node;
    if (parent) ((parent.Plans ??= []) as JsonObject[]).push(node);
    else this.document.Plan = node;
    if (this.subplan) node['Subplan Name'] = this.subplan.name;
    if (
      this.open.push({ indent: isRoot ? -1 : Math.min(indent, level + 2), node }) > MAX_PLAN_DEPTH
    )
      throw tooDeep(line);
    this.subplan = this.section = undefined;
  }

  private addFooter(text: string, indent: number): void {
    this.inFooter = true;
    const [, name = '', ms] =
      /^(Planning time|Execution time|Total runtime): ([\d.]+) ms/i.exec(text) ?? [];
    if (ms) this.document[/^p/i.test(name) ? 'Planning Time' : 'Execution Time'] = Number(ms);
    this.section = undefined;
    if (!ms) this.addProperties(this.document, text, indent);
  }

  private addProperties(target: JsonObject, text: string, indent: number): void {
    if (this.section && indent <= this.section.indent) this.section = undefined;
    for (const [name, value] of readProperties(text)) {
      const key = `${this.section ? `${this.section.name}.` : ''}${/^(Plans?|Node Type|__proto__)$/.test(name) ? `${name}:` : name}`;
      if (value !== '')
        target[key] = Object.hasOwn(target, key) ? [target[key], value].flat() : value;
    }
    const heading = /^(Worker \d+|Planning|JIT|Serialization):/.exec(text)?.[1];
    if (heading && !this.section) this.section = { indent, name: heading };
  }
}
