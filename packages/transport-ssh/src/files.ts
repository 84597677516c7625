import { readFile } from "node:fs/promises";
import { decodeText } from "@packwire/bytes";
import { fileError } from "@packwire/bytes/node";

/** PowerShell's `>` writes UTF-16, and says so with a byte order mark. */
export function utf16Of([first, second]: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  return first === 0xfe && second === 0xff ? "utf-16be" : undefined;
}

/** What a person saved, without byte order marks or carriage returns. */
export function tidyText(saved: string | Uint8Array): string {
  if (typeof saved === "string") return saved.replace(/^\ufeff/gm, "").replace(/\r\n?/g, "\n");
  const encoding = utf16Of(saved);
  return tidyText(encoding ? new TextDecoder(encoding).decode(saved) : decodeText(saved));
}

/** Empty if there is no such file, or if it is a directory, as OpenSSH takes those. */
export async function readBytes(path: string): Promise<Uint8Array> {
  try {
    return await readFile(path);
  } catch (cause) {
    const error = fileError(cause, "read", path);
    if (error.code === "not-found" || (cause as NodeJS.ErrnoException).code === "EISDIR")
      return new Uint8Array();
    throw error;
  }
}

export async function readText(path: string): Promise<string> {
  return tidyText(await readBytes(path));
}
