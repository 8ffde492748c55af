import * as vscode from 'vscode';
import type { Catalog, Index, Table, TableSummary } from '../../db/catalog';
import { withDatabase } from '../../db/database';
import { messageOf } from '../../errors';
import { plural } from '../../text/format';
import type { Connection, Connections } from './connections';

class Row extends vscode.TreeItem {
  connection?: Connection;

  constructor(
    label: string,
    icon: string,
    description?: string,
    readonly children?: () => Promise<Row[]>,
  ) {
    const { Collapsed, None } = vscode.TreeItemCollapsibleState;
    super(label, children ? Collapsed : None);
    this.iconPath = new vscode.ThemeIcon(icon);
    this.description = description;
  }
}

/** Connections, schemas, tables, then columns and indexes. Each level is read when it is opened. */
export class ConnectionsTree implements vscode.TreeDataProvider<Row> {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;

  constructor(private readonly connections: Connections) {}

  refresh(): void {
    this.changed.fire();
  }

  getTreeItem(row: Row): Row {
    return row;
  }

  async getChildren(row?: Row): Promise<Row[]> {
    if (!row) return this.connections.all().map((connection) => this.connectionRow(connection));
    try {
      const children = (await row.children?.()) ?? [];
      return children.length > 0
        ? children
        : [new Row('Nothing here that this user may see', 'info')];
    } catch (error) {
      return [Object.assign(new Row(messageOf(error), 'error'), { tooltip: messageOf(error) })];
    }
  }

  private connectionRow(connection: Connection): Row {
    const read = <T>(ask: (catalog: Catalog) => Promise<T>): Promise<T> =>
      withDatabase(this.connections.open(connection), (database) =>
        database.look({}, ({ catalog }) => ask(catalog)),
      );
    const tableRow = ({ schema, name, kind, estimatedRows }: TableSummary): Row => {
      const size =
        estimatedRows === undefined ? undefined : `about ${plural(estimatedRows, 'row')}`;
      return new Row(
        name,
        kind === 'table' ? 'table' : 'eye',
        kind === 'table' ? size : kind,
        async () => {
          const table = await read((catalog) => catalog.table([schema, name]));
          return table ? partsOf(table) : [];
        },
      );
    };
    const schemaRow = (schema: string): Row =>
      new Row(schema, 'symbol-namespace', undefined, async () =>
        (await read((catalog) => catalog.tables(schema))).map(tableRow),
      );
    const row = new Row(connection.name, 'database', connection.description, async () =>
      (await read((catalog) => catalog.schemas())).map(schemaRow),
    );
    return Object.assign(row, {
      connection,
      id: connection.id,
      contextValue: connection.profile ? 'connection' : 'demo',
    });
  }
}

function partsOf({ columns, indexes }: Table): Row[] {
  const keyColumns =
    indexes.find(({ primary }) => primary)?.parts.map(({ column }) => column) ?? [];
  return [
    ...columns.map(
      ({ name, type, nullable }) =>
        new Row(
          name,
          keyColumns.includes(name) ? 'key' : 'symbol-field',
          `${type.name}${nullable ? '' : ', not null'}`,
        ),
    ),
    ...indexes.map((index) => new Row(index.name, 'list-ordered', describeIndex(index))),
  ];
}

function describeIndex({ primary, unique, parts }: Index): string {
  const kind = primary ? 'primary key' : unique ? 'unique index' : 'index';
  return `${kind} (${parts.map(({ text, descending }) => (descending ? `${text} DESC` : text)).join(', ')})`;
}
