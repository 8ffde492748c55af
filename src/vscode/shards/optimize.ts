import { present } from '../../errors';
import { optimizeGroup, type GroupReport } from '../../shards/optimize-group';
import { originOf } from '../apply';
import { askValues } from '../ask-values';
import { confirmOptimize } from '../confirm-load';
import type { Group } from '../connections/groups';
import { dialectOf } from '../documents';
import { log, withCancellableProgress } from '../feedback';
import type { GroupReportView } from '../messages';
import type { QuerySource } from '../query-source';
import type { Services } from '../services';
import { settings } from '../settings';
import { shardsOf } from './members';

export async function optimizeOnGroup(
  { context, connections, panels }: Services,
  group: Group,
  source: QuerySource,
): Promise<GroupReport | undefined> {
  if (!(await confirmOptimize(group, source.sql))) return undefined;
  const dialect = dialectOf(source.sql, present(group.members[0]));
  const completed = await askValues(context.workspaceState, source, dialect);
  if (!completed) return undefined;
  const { sql, params } = completed;
  const report = await withCancellableProgress(
    `Optimizing on ${group.name}`,
    (signal, onProgress) =>
      optimizeGroup(shardsOf(connections, group, signal), sql, {
        ...settings(),
        params,
        signal,
        onProgress,
      }),
  );
  log().info(`${group.name}: ${report.reason}`);
  const members = report.members.map((member) => {
    const { id, name } = present(group.members.find((each) => each.name === member.connection));
    return { connection: { id, name }, origin: originOf(source, member.report, dialect) };
  });
  panels.open({
    kind: 'group-report',
    group: { id: group.id, name: group.name },
    report,
    members,
    values: [...params],
  });
  return report;
}

export function openMemberReport({ panels }: Services, view: GroupReportView, index: number): void {
  const [member, outcome] = [view.members[index], view.report.members[index]];
  if (member && outcome)
    panels.open({ kind: 'report', ...member, report: outcome.report, values: view.values });
}
