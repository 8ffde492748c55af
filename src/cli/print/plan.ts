import { costliestStep } from '../../plan/metrics';
import { titleOf, type Plan, type PlanNode } from '../../plan/model';
import { describeRows } from '../../plan/wording';
import { formatMs } from '../../text/format';
import { bullets, plain, style } from '../terminal';

const BAR_WIDTH = 10;

export function planLines(plan: Plan): string[] {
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
  const findings = bullets(plan.findings.map(({ message }) => message));
  return findings.length > 0 ? [...lines, '', ...findings] : lines;
}

function timeColumn({ selfMs, approximate }: PlanNode, root: PlanNode): string {
  if (selfMs === undefined) return '';
  const filled = Math.round((BAR_WIDTH * selfMs) / (root.totalMs || Infinity));
  const time = `${approximate ? '≈' : ''}${formatMs(Number(selfMs.toFixed(3)))}`;
  return `${time.padStart(10)} ${'█'.repeat(filled)}${style.dim('·'.repeat(BAR_WIDTH - filled))}  `;
}
