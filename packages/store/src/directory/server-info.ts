import { encodeText } from "@packwire/bytes";
import { LockFile, makeDirectories } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { DirectoryStore } from "./open.ts";

const LOCK_TIMEOUT_MS = 1000;

/** As `git update-server-info`: lists the refs and the packs, for clients that can only ask a web server for files. */
export async function updateServerInfo({ fs, refs, commonDir, objectDir }: DirectoryStore): Promise<void> {
  async function listRefs(): Promise<Uint8Array> {
    const lines = (await refs.list({ peel: true })).map(
      ({ name, id, peeled }) => `${id}\t${name}\n${peeled ? `${peeled}\t${name}^{}\n` : ""}`,
    );
    return encodeText(lines.join(""));
  }
  async function listPacks(): Promise<Uint8Array> {
    const names = ((await ifExists(fs.readdir(`${objectDir}/pack`))) ?? []).map(({ name }) => name);
    const packs = names.filter(
      (name) => /^pack-.*\.pack$/.test(name) && names.includes(name.replace(/pack$/, "idx")),
    );
    return encodeText(
      `${packs
        .sort()
        .map((name) => `P ${name}\n`)
        .join("")}\n`,
    );
  }
  // The packs go first, so that no ref is listed before what it needs. Each list is made under its lock, so the last is right.
  for (const directory of [objectDir, commonDir]) await makeDirectories(fs, `${directory}/info`);
  await LockFile.replace(fs, `${objectDir}/info/packs`, listPacks, { timeout: LOCK_TIMEOUT_MS });
  await LockFile.replace(fs, `${commonDir}/info/refs`, listRefs, { timeout: LOCK_TIMEOUT_MS });
}
