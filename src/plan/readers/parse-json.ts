const STRING_MEMBER = /^(\s*"[\w-]+": )"(.*)"(,?\s*)$/gm;

/**
 * MariaDB up to 10.11 copies a condition into its JSON unescaped, so that a quote or a backslash in
 * the query makes the plan invalid. It prints one member to a line, which is enough to mend that.
 */
export function parsePlanJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(text.replace(STRING_MEMBER, mendMember));
  }
}

function mendMember(line: string, name: string, value: string, end: string): string {
  try {
    JSON.parse(`{${name}"${value}"}`);
    return line;
  } catch {
    return `${name}${JSON.stringify(value)}${end}`;
  }
}
