import { readFile } from "node:fs/promises";
import { fileError } from "@packwire/bytes/node";
import { compileWildcard } from "@packwire/config";

/** A settings file as text, without a byte order mark or carriage returns. Empty if there is no such file. */
export async function readText(path: string): Promise<string> {
  try {
    return tidyText(await readFile(path, "utf8"));
  } catch (cause) {
    const error = fileError(cause, "read", path);
    if (error.code === "not-found") return "";
    throw error;
  }
}

export function tidyText(text: string): string {
  return text.replace(/^\ufeff/, "").replaceAll("\r\n", "\n");
}

/** Whether a name fits one of OpenSSH's patterns, which know only `*` and `?`. */
export function fitsPattern(pattern: string, name: string): boolean {
  return compileWildcard(pattern.replace(/[[\\]/g, "\\$&"), { ignoreCase: true })(name);
}
