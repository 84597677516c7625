import { encodeText } from "@packwire/bytes";
import { LockFile } from "@packwire/fs";
import { nodeFileSystem as fs } from "@packwire/fs/node";
import { decodeTypedText } from "@packwire/protocol/internal";

/** The SSH host key in a file. One is made only if there is no such file. */
export async function loadHostKey(path: string): Promise<string> {
  const { generateHostKey } = await import("@packwire/transport-ssh/server");
  // Servers that start together have to end up with the same key.
  const produce = async (): Promise<Uint8Array | undefined> =>
    (await fs.lstat(path)) ? undefined : encodeText(generateHostKey());
  if (!(await fs.lstat(path)))
    await LockFile.replace(fs, path, produce, { permissions: 0o600, timeout: 5000 });
  return decodeTypedText(await fs.readFile(path));
}
