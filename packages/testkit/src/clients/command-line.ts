import { GitError } from "@packwire/bytes";

/** A part of a shell line: in single quotes, in double quotes, an escaped character, or a bare word. */
const PART = /'[^']*'|"(?:[^"\\]|\\.)*"|\\.|[^\s'"\\|&;<>()]+/gs;
const PLACEHOLDER = /\{(url|dir)\}/g;

const inSingle = (text: string): string => text.replaceAll("'", "'\\''");
const inDouble = (text: string): string => text.replace(/["\\$`]/g, "\\$&");
const bare = (text: string): string => `'${inSingle(text)}'`;

export function checkCommand(command: string): void {
  if (command.trim() === "" || command.includes("\0"))
    throw new GitError("invalid-argument", "the client's command is empty, or holds NUL");
}

/**
 * Fills in `{url}` and `{dir}`, quoted to suit where they stand, so that the shell reads them as text. `anchor` may give
 * an absolute path for a bare word.
 */
export function fillCommand(
  command: string,
  values: Readonly<Record<"url" | "dir", string>>,
  anchor: (word: string) => string | undefined,
): string {
  return command.replace(PART, (part: string, at: number) => {
    const quoted = part[0] === "'" ? inSingle : part[0] === '"' ? inDouble : bare;
    const startsWord = quoted === bare && /^$|[\s|&;<(]/.test(command[at - 1] ?? "");
    const path = startsWord ? anchor(part) : undefined;
    return path ? bare(path) : part.replace(PLACEHOLDER, (_, name: "url" | "dir") => quoted(values[name]));
  });
}
