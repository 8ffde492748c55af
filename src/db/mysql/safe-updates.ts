export const NO_SELECT_LIMIT = '18446744073709551615';

/**
 * A server may start every session in safe-updates mode, or with a limit on rows. Both are meant for
 * what people type. They would fail our own statements, or silently cut their results short.
 */
export const WITHOUT_SAFE_UPDATES = safeUpdates('0', NO_SELECT_LIMIT);

export function safeUpdates(isOn: string, selectLimit: string): string {
  return `SET SESSION sql_safe_updates = ${isOn}, sql_select_limit = ${selectLimit}`;
}
