import * as vscode from 'vscode';
import type { KnownReplica, ReplicaNode, SourceLink, Status } from '../../replica/model';
import {
  describeAge,
  describeFinding,
  describeLag,
  describeState,
  faultsOf,
} from '../../replica/wording';
import type { Connections } from '../connections/connections';
import type { ReplicaWatcher } from './watcher';

export type ReplicaRow =
  | {
      readonly kind: 'server';
      readonly nodeId: string;
      readonly path: readonly string[];
      readonly link?: SourceLink;
    }
  | {
      readonly kind: 'unconnected';
      readonly sourceId: string;
      readonly path: readonly string[];
      readonly replica: KnownReplica;
    };

const ICONS: Record<Status, [name: string, colour: string]> = {
  ok: ['pass', 'testing.iconPassed'],
  warning: ['warning', 'list.warningForeground'],
  critical: ['error', 'list.errorForeground'],
  unknown: ['question', 'descriptionForeground'],
};

/** Each source above its replicas. A replica of several sources stands under each. */
export class ReplicasTree implements vscode.TreeDataProvider<ReplicaRow> {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private shown = '';

  constructor(
    private readonly watcher: ReplicaWatcher,
    private readonly connections: Connections,
  ) {}

  /** The editor drops a click that comes while it reads the rows again, so most polls must not cause that. */
  refresh(): void {
    const itemsBelow = (row?: ReplicaRow): unknown[] =>
      this.getChildren(row).map((each) => [this.getTreeItem(each), itemsBelow(each)]);
    const shown = JSON.stringify(itemsBelow());
    if (shown !== this.shown) this.changed.fire();
    this.shown = shown;
  }

  getChildren(row?: ReplicaRow): ReplicaRow[] {
    if (!row) return this.rootIds().map((nodeId) => ({ kind: 'server', nodeId, path: [nodeId] }));
    if (row.kind !== 'server') return [];
    // In a ring, each server is a source of the one above it.
    const replicas = this.replicasOf(row.nodeId).filter(({ id }) => !row.path.includes(id));
    return [
      ...replicas.map(({ id, sources }): ReplicaRow => ({
        kind: 'server',
        nodeId: id,
        path: [...row.path, id],
        link: sources.find(({ sourceId }) => sourceId === row.nodeId),
      })),
      ...(this.watcher.nodeOf(row.nodeId)?.otherReplicas ?? []).map((replica): ReplicaRow => ({
        kind: 'unconnected',
        sourceId: row.nodeId,
        path: [...row.path, replica.key],
        replica,
      })),
    ];
  }

  getTreeItem(row: ReplicaRow): vscode.TreeItem {
    const id = JSON.stringify(row.path);
    if (row.kind === 'unconnected') {
      const command = { title: 'Connect', command: 'sqlassay.connectReplica', arguments: [row] };
      return {
        id,
        command,
        label: row.replica.name,
        description: 'no connection',
        iconPath: new vscode.ThemeIcon('debug-disconnect'),
        contextValue: 'unconnected',
      };
    }
    const node = this.watcher.nodeOf(row.nodeId);
    if (!node) {
      const description = vscode.workspace.isTrusted ? 'reading…' : 'not read in Restricted Mode';
      return {
        id,
        description,
        label: this.connections.byId(row.nodeId)?.name,
        iconPath: new vscode.ThemeIcon('circle-large-outline'),
      };
    }
    const [icon, colour] = ICONS[node.status];
    const uncertain =
      row.link?.certain === false ? `uncertain link, by ${row.link.matchedBy}` : undefined;
    const description = [
      describeState(node),
      describeLag(node),
      uncertain,
      describeAge(Date.now() - node.readAt),
    ]
      .filter(Boolean)
      .join(' · ');
    const { Expanded, None } = vscode.TreeItemCollapsibleState;
    const hasChildren = this.getChildren(row).length > 0;
    return {
      // The editor would keep a row folded that gains children under the same id.
      id: `${id}${hasChildren}`,
      label: node.name,
      description,
      tooltip: [`${node.name}: ${node.status}`, ...faultsOf(node).map(describeFinding)].join(
        '\n\n',
      ),
      accessibilityInformation: { label: `${node.name}, ${node.status}, ${description}` },
      iconPath: new vscode.ThemeIcon(icon, new vscode.ThemeColor(colour)),
      collapsibleState: hasChildren ? Expanded : None,
      contextValue: node.findings.some(({ code }) => code.endsWith('-vanished'))
        ? 'server vanished'
        : 'server',
      command: { title: 'Show', command: 'sqlassay.showReplica', arguments: [row] },
    };
  }

  private replicasOf(id: string): ReplicaNode[] {
    return this.watcher.judgment.nodes.filter(({ sources }) =>
      sources.some(({ sourceId }) => sourceId === id),
    );
  }

  /** Those with no source, and then one server of each ring. */
  private rootIds(): string[] {
    const hasSource = (id: string): number =>
      Number(Boolean(this.watcher.nodeOf(id)?.sources.length));
    const reached = new Set<string>();
    return this.watcher
      .watchedIds()
      .sort((a, b) => hasSource(a) - hasSource(b))
      .filter((root) => {
        if (reached.has(root)) return false;
        const below = new Set([root]);
        for (const id of below) for (const replica of this.replicasOf(id)) below.add(replica.id);
        for (const id of below) reached.add(id);
        return true;
      });
  }
}
