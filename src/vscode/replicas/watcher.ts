import * as vscode from 'vscode';
import type { Expectations } from '../../replica/expectations';
import type { Judgment, ReplicaNode } from '../../replica/model';
import { Monitor, type MonitorOptions } from '../../replica/monitor';
import { DEFAULT_POLL_TIMEOUT_MS } from '../../replica/take-readings';
import type { Connections } from '../connections/connections';
import { settings } from '../settings';

const WATCHED_KEY = 'sqlassay.watched.1';
const EXPECTED_KEY = 'sqlassay.expectedReplicas.1';

/** So that activation itself opens no connection. */
const START_DELAY_MS = 2000;

/** Polls the connections that the user chose to watch, and no others. */
export class ReplicaWatcher implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<Judgment>();
  readonly onDidJudge = this.changed.event;
  readonly monitor: Monitor;
  private latest: Judgment = { status: 'ok', nodes: [] };
  private readonly listeners: vscode.Disposable[];

  constructor(
    private readonly connections: Connections,
    private readonly storage: vscode.Memento,
  ) {
    const options = (): MonitorOptions => ({
      ...settings().replicas,
      timeoutMs: DEFAULT_POLL_TIMEOUT_MS,
    });
    this.monitor = new Monitor(
      options,
      (judgment) => this.publish(judgment),
      storage.get<Expectations>(EXPECTED_KEY, {}),
    );
    const start = setTimeout(() => this.follow(), START_DELAY_MS);
    this.listeners = [
      { dispose: () => clearTimeout(start) },
      connections.onDidChange(() => this.follow()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.follow()),
    ];
  }

  get judgment(): Judgment {
    return this.latest;
  }

  nodeOf(id: string | undefined): ReplicaNode | undefined {
    return this.latest.nodes.find((node) => node.id === id);
  }

  watchedIds(): string[] {
    return this.storage.get<string[]>(WATCHED_KEY, []).filter((id) => this.connections.byId(id));
  }

  async setWatched(ids: readonly string[]): Promise<void> {
    await this.storage.update(WATCHED_KEY, [...new Set(ids)]);
    this.follow();
  }

  forget(id: string): void {
    this.monitor.expectations = { ...this.monitor.expectations, [id]: undefined };
    this.publish(this.monitor.judgment());
  }

  dispose(): void {
    this.monitor.watch([]);
    vscode.Disposable.from(this.changed, ...this.listeners).dispose();
  }

  private follow(): void {
    const { profiles } = this.connections;
    const watched = vscode.workspace.isTrusted
      ? profiles.all().filter(({ id }) => this.watchedIds().includes(id))
      : [];
    this.monitor.watch(
      watched.map((profile) => ({
        id: profile.id,
        name: profile.name,
        target: () => profiles.targetOf(profile),
      })),
    );
    this.publish(this.monitor.judgment());
  }

  private publish(judgment: Judgment): void {
    const { expectations } = this.monitor;
    if (JSON.stringify(expectations) !== JSON.stringify(this.storage.get(EXPECTED_KEY, {})))
      void this.storage.update(EXPECTED_KEY, expectations);
    this.changed.fire((this.latest = judgment));
  }
}
