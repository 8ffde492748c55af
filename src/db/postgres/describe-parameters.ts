import type pg from 'pg';

/**
 * The type ids that the server infers for a statement's parameters, or nothing if it rejects the
 * statement. This is done in the protocol because SQL's PREPARE outlives a rollback.
 */
export function describeParameters(client: pg.Client, sql: string): Promise<number[] | undefined> {
  return new Promise((resolve) => {
    let types: number[] | undefined;
    const onDescription = (message: { dataTypeIDs: number[] }): void => {
      types = message.dataTypeIDs;
    };
    const finish = (): void => {
      client.connection.off('parameterDescription', onDescription);
      resolve(types);
    };
    client.query({
      submit(connection: pg.Connection): void {
        connection.on('parameterDescription', onDescription);
        connection.parse({ name: '', text: sql, types: [] }, true);
        connection.describe({ type: 'S', name: '' }, true);
        connection.sync();
      },
      handleRowDescription: (): void => undefined,
      handleError: finish,
      handleReadyForQuery: finish,
    });
  });
}
