import * as vscode from 'vscode';
import { withDatabase, type Database } from '../db/database';
import { AssayError } from '../errors';
import { locateInCode } from '../sources/code/embedded-query';
import type { Completed } from './ask-values';
import type { Connection, Connections } from './connections/connections';
import { dialectOf, digestOf } from './documents';
import { withCancellableProgress } from './feedback';
import type { Pointer, QuerySource } from './query-source';

export interface QueryRequest {
  readonly connection: Connection;
  readonly source: QuerySource;
}

export interface Job {
  readonly database: Database;
  readonly signal: AbortSignal;
  readonly onProgress: (step: string) => void;
}

/** What every command on a query shares: its connection, its values, progress, and errors in place. */
export class QueryJobs implements vscode.Disposable {
  private readonly errors = vscode.languages.createDiagnosticCollection('sqlassay.server');
  private readonly listeners = [
    vscode.workspace.onDidChangeTextDocument(({ document }) => this.errors.delete(document.uri)),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => this.errors.delete(uri)),
  ];

  constructor(
    private readonly connections: Connections,
    private readonly storage: vscode.Memento,
  ) {}

  /** Nothing, here and below, means that the user backed out of a question. */
  async requestAt(pointer: Pointer): Promise<QueryRequest | undefined> {
    const { connectionFor } = await import('./connections/commands');
    const { queryAt } = await import('./query-source');
    const connection = await connectionFor(this.connections, pointer.document.uri);
    return connection && { connection, source: queryAt(pointer, connection) };
  }

  async run<T>(
    title: string,
    { connection, source }: QueryRequest,
    work: (job: Job & Completed) => Promise<T>,
  ): Promise<T | undefined> {
    if (source.place) this.errors.delete(source.place.document.uri);
    const { askValues } = await import('./ask-values');
    try {
      const completed = await askValues(this.storage, source, dialectOf(source.sql, connection));
      return (
        completed && (await this.on(connection, title, (job) => work({ ...job, ...completed })))
      );
    } catch (error) {
      if (error instanceof AssayError) this.mark(source, error);
      throw error;
    }
  }

  on<T>(connection: Connection, title: string, work: (job: Job) => Promise<T>): Promise<T> {
    return withCancellableProgress(`${title} on ${connection.name}`, (signal, onProgress) => {
      onProgress('Connecting');
      return withDatabase(this.connections.open(connection, signal), (database) => {
        // Not all work names its steps.
        onProgress('');
        return work({ database, signal, onProgress });
      });
    });
  }

  dispose(): void {
    vscode.Disposable.from(this.errors, ...this.listeners).dispose();
  }

  private mark({ place, embedded, sql }: QuerySource, { position, message }: AssayError): void {
    if (!place || position === undefined || digestOf(place.document) !== place.digest) return;
    const { document } = place;
    const at = document.positionAt(
      embedded ? locateInCode(document.getText(), place, sql, position) : place.start + position,
    );
    const range = document.getWordRangeAtPosition(at) ?? new vscode.Range(at, at.translate(0, 1));
    this.errors.set(document.uri, [
      Object.assign(new vscode.Diagnostic(range, message), { source: 'SQL Assay' }),
    ]);
  }
}
