import { costliestStep } from '../../plan/metrics';
import { titleOf, type Plan, type PlanNode } from '../../plan/model';
import { describeMs, describeRows, summaryOf } from '../../plan/wording';
import { formatPercent } from '../../text/format';
import { indent, plain, style, wrap } from '../terminal';

const BAR_WIDTH = 10;

export function planLines(plan: Plan): string[] {
  const findings = plan.findings.flatMap(({ share, message, sql }) => [
    `${formatPercent(share).padStart(4)}  ${wrap(message, 6)}`,
    ...(sql ? [style.cyan(indent(plain(sql), 6))] : []),
  ]);
  return [
    style.bold(summaryOf(plan)),
    '',
    ...treeLines(plan),
    ...(findings.length > 0 ? ['', style.bold('Findings'), ...findings] : []),
  ];
}

export function treeLines(plan: Plan): string[] {
  const costliest = costliestStep(plan.root);
  const lines: string[] = [];
  const add = (node: PlanNode, branch: string, trunk: string): void => {
    const name = plain(
      `${node.subplanName ? `${node.subplanName}: ` : ''}${titleOf(node)}`,
    ).replaceAll('\n', ' ');
    const mark =
      node === costliest
        ? style.red(node.selfMs === undefined ? '  ◀ costliest' : '  ◀ slowest')
        : '';
    lines.push(
      `${timeColumn(node, plan.root)}${style.dim(branch)}${name}  ${style.dim(describeRows(node))}${mark}`.trimEnd(),
    );
    node.children.forEach((child, index) => {
      const last = index === node.children.length - 1;
      add(child, trunk + (last ? '└─ ' : '├─ '), trunk + (last ? '   ' : '│  '));
    });
  };
  add(plan.root, '', '');
  return lines;
}

function timeColumn({ selfMs, approximate }: PlanNode, root: PlanNode): string {
  if (selfMs === undefined) return '';
  const filled = Math.round((BAR_WIDTH * selfMs) / (root.totalMs || Infinity));
  const time = describeMs(selfMs, approximate);
  return `${time.padStart(10)} ${'█'.repeat(filled)}${style.dim('·'.repeat(BAR_WIDTH - filled))}  `;
}
