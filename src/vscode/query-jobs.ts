import * as vscode from 'vscode';
import { withDatabase, type Database } from '../db/database';
import { AssayError } from '../errors';
import type { Params } from '../sql/values';
import { askValues } from './ask-values';
import { connectionFor } from './connections/commands';
import type { Connection, Connections } from './connections/connections';
import { withCancellableProgress } from './feedback';
import { dialectOf, digestOf, queryAt, type Pointer, type QuerySource } from './query-source';

export interface QueryJob {
  readonly source: QuerySource;
  readonly connection: Connection;
  readonly database: Database;
  readonly params: Params;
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

  /** Returns nothing if the user backs out of a question. */
  async run<T>(
    title: string,
    pointer: Pointer,
    work: (job: QueryJob) => Promise<T>,
  ): Promise<T | undefined> {
    const connection = await connectionFor(this.connections, pointer.document.uri);
    if (!connection) return undefined;
    const source = queryAt(pointer, connection);
    this.errors.delete(source.document.uri);
    try {
      const params = await askValues(this.storage, source.sql, dialectOf(source.sql, connection));
      if (!params) return undefined;
      return await withCancellableProgress(
        `${title} on ${connection.name}`,
        (signal, onProgress) => {
          onProgress('Connecting');
          return withDatabase(this.connections.open(connection, signal), (database) =>
            work({ source, connection, database, params, signal, onProgress }),
          );
        },
      );
    } catch (error) {
      if (error instanceof AssayError) this.mark(source, error);
      throw error;
    }
  }

  dispose(): void {
    vscode.Disposable.from(this.errors, ...this.listeners).dispose();
  }

  private mark({ document, digest, start }: QuerySource, { position, message }: AssayError): void {
    if (position === undefined || digestOf(document) !== digest) return;
    const at = document.positionAt(start + position);
    const diagnostic = new vscode.Diagnostic(
      document.getWordRangeAtPosition(at) ?? new vscode.Range(at, at.translate(0, 1)),
      message,
    );
    diagnostic.source = 'SQL Assay';
    this.errors.set(document.uri, [diagnostic]);
  }
}
