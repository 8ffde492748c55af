import type { Judgment, ReplicaNode, Thresholds } from '../../replica/model';
import { describeFinding, describeLag, pluginLine } from '../../replica/wording';
import { indent, plain, style, wrap } from '../terminal';

export function replicaLines(judgment: Judgment, { warnLag, criticalLag }: Thresholds): string[] {
  // To a monitoring system, a bar on any line starts performance data.
  const details = judgment.nodes
    .flatMap((node) => ['', ...nodeLines(node, judgment)])
    .map((line) => line.replaceAll('|', '¦'));
  return [plain(pluginLine(judgment, warnLag, criticalLag)), ...details];
}

function nodeLines(node: ReplicaNode, { nodes }: Judgment): string[] {
  const sources = node.sources.map(({ sourceId, certain, matchedBy }) => {
    const name = nodes.find(({ id }) => id === sourceId)?.name;
    return certain ? `from ${name}` : `probably from ${name}, by ${matchedBy}`;
  });
  const findings = node.findings.flatMap((finding) => [
    `  ${finding.severity}: ${wrap(describeFinding(finding), 4)}`,
    ...finding.cures.flatMap(({ step, sql, risk }) => [
      `    Cure: ${wrap(step, 6)}`,
      ...(sql ? [style.cyan(indent(plain(sql), 6))] : []),
      `      Risk: ${wrap(risk, 6)}`,
    ]),
  ]);
  return [
    `${style.bold(plain(node.name))}  ${node.status}, ${plain([describeLag(node), ...sources].join(', '))}`,
    ...findings,
  ];
}
