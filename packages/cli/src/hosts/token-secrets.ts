import { randomBytes } from "node:crypto";
import { encodeText } from "@packwire/bytes";
import { LockFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { Context } from "../context.ts";

/** Makes the file that tokens are made with, unless it is there. */
export async function ensureTokenSecret({ fs }: Context, path: string): Promise<void> {
  if (await fs.lstat(path)) return;
  const content = async (): Promise<Uint8Array> =>
    (await ifExists(fs.readFile(path))) ?? encodeText(`${randomBytes(32).toString("base64url")}\n`);
  await LockFile.replace(fs, path, content, { timeout: 5000, permissions: 0o600 });
}
