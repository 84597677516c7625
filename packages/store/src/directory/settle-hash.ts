import { decodeText } from "@packwire/bytes";
import { ConfigFile } from "@packwire/config";
import { type FileSystem, LockFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { HashAlgorithm } from "@packwire/oid";
import { closeHash, PROVISIONAL } from "../host/provisional.ts";
import { readFormat } from "./format.ts";
import type { DirectoryStore } from "./open.ts";

const LOCKING = { timeout: 5000 };

/** A table has its hash in its header, but an empty stack suits either, whenever the process is killed. */
async function emptyReftables(fs: FileSystem, gitDir: string): Promise<void> {
  const list = `${gitDir}/reftable/tables.list`;
  const names = decodeText(await fs.readFile(list)).match(/^[\w.-]+$/gm) ?? [];
  await LockFile.replace(fs, list, () => new Uint8Array(0), LOCKING);
  for (const name of names) await ifExists(fs.unlink(`${gitDir}/reftable/${name}`));
}

/** `Host.settleHash` for a bare repository. The lock on its configuration decides between pushes that race. */
export async function settleHash(fs: FileSystem, store: DirectoryStore, hash: HashAlgorithm): Promise<void> {
  if ((await store.readConfig()).get(PROVISIONAL) !== "hash") return;
  const { gitDir } = store;
  const path = `${gitDir}/config`;
  const isUnused = (await store.refs.list()).length === 0 && (await store.objects.storedSize?.()) === 0;
  const head = (await store.refs.resolve("HEAD")).name;
  let needsHead = false;
  async function produce(): Promise<Uint8Array | undefined> {
    const file = new ConfigFile(await fs.readFile(path));
    if (!closeHash(file)) return undefined;
    if (isUnused && hash !== store.hash) {
      needsHead = (await readFormat(fs, store)).refFormat === "reftable";
      if (needsHead) await emptyReftables(fs, gitDir);
      file.set("core.repositoryformatversion", "1").set("extensions.objectformat", hash);
    }
    return file.encode();
  }
  await LockFile.replace(fs, path, produce, { ...LOCKING, permissions: (await fs.stat(path))?.permissions });
  if (needsHead) await (await import("./reftable-store.ts")).initReftable(fs, gitDir, hash, head);
}
