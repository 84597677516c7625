import { readFileSync } from "node:fs";
import { decodeText } from "@packwire/bytes";
import { fileError } from "@packwire/bytes/node";

/** A file that a person may have saved, with Notepad's byte order mark or in PowerShell's UTF-16. Undefined if there is none. */
export function readTextFile(path: string, what: string): string | undefined {
  try {
    const bytes = readFileSync(path);
    if (bytes[0] === 0xfe && bytes[1] === 0xff) bytes.swap16();
    const text = bytes[0] === 0xff && bytes[1] === 0xfe ? bytes.toString("utf16le") : decodeText(bytes);
    return text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
  } catch (cause) {
    if (/^(?:ENOENT|ENOTDIR)$/.test((cause as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw fileError(cause, `read ${what}`, path);
  }
}
