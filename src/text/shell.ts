export function shellWord(text: string): string {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Cron reads % as a line break, and drops a backslash before that or before another backslash. */
export function cronWord(text: string): string {
  return shellWord(text)
    .replace(/\\(?=[\\%])/g, "\\''")
    .replaceAll('%', '\\%');
}
