import * as fs from "node:fs";
import { fileError } from "@packwire/bytes/node";
import { toNativePath } from "@packwire/bytes/node/internal";
import type { FileSystem } from "../file-system.ts";
import { ifExists } from "../operations.ts";
import { nodeFileSystem } from "./file-system.ts";
import { nodeProcesses } from "./processes.ts";

// A lock file says nothing of who holds it, so one that a killed process leaves blocks its ref for good. Here a lock
// is a second name for a file that is named after its owner. That proves which locks are a dead process's, and
// leaves alone every lock that git holds.

const OWNER = /^tmp_lock_([0-9a-f]+)_(\d+)_([0-9a-f]+)_\d+$/;
/** A process on another host cannot be asked after, but none holds a lock for this long. */
const FOREIGN_LIFETIME_MS = 10 * 60_000;
const RUN = /* @__PURE__ */ Math.floor(Math.random() * 2 ** 32).toString(16);
let serial = 0;

/** The real file system, on which the locks of a process that was killed are taken over. `directory` is the repository's. */
export function withRecoverableLocks(directory: string): FileSystem {
  const host = nodeProcesses.scope;
  const owners = new Map<string, string>();
  const newOwner = (): string => `${directory}/tmp_lock_${host}_${process.pid}_${RUN}_${serial++}`;

  /** Removes a lock if it is a dead process's, and the owner files of such processes that no lock needs. */
  async function recover(lock: string): Promise<void> {
    for (const { name } of await nodeFileSystem.readdir(directory)) {
      const [, itsHost, pid, run] = OWNER.exec(name) ?? [];
      const path = `${directory}/${name}`;
      const owner = pid && fs.lstatSync(toNativePath(path), { bigint: true, throwIfNoEntry: false });
      if (!owner) continue;
      const isDead =
        itsHost !== host
          ? Date.now() - Number(owner.mtimeMs) > FOREIGN_LIFETIME_MS
          : Number(pid) === process.pid
            ? run !== RUN
            : !nodeProcesses.isRunning(Number(pid));
      const holds =
        owner.ino === fs.lstatSync(toNativePath(lock), { bigint: true, throwIfNoEntry: false })?.ino;
      if (!isDead || (!holds && owner.nlink > 1n)) continue;
      // Of two that find the same lock, only one can rename its owner.
      const claimed = newOwner();
      if (!(await ifExists(nodeFileSystem.rename(path, claimed).then(() => true)))) continue;
      if (holds) await ifExists(nodeFileSystem.unlink(lock));
      await nodeFileSystem.unlink(claimed);
    }
  }

  /** The owner is noted first, since someone here may take the lock again before `end` resolves. */
  async function giveUp(path: string, end: () => Promise<void>): Promise<void> {
    const owner = owners.get(path);
    await end();
    if (owners.get(path) === owner) owners.delete(path);
    if (owner) await ifExists(nodeFileSystem.unlink(owner));
  }

  return {
    ...nodeFileSystem,
    async open(path, mode, permissions) {
      if (mode !== "lock") return nodeFileSystem.open(path, mode, permissions);
      if (await nodeFileSystem.lstat(path)) await recover(path);
      const owner = newOwner();
      const file = await nodeFileSystem.open(owner, "create", permissions);
      try {
        fs.linkSync(toNativePath(owner), toNativePath(path));
        owners.set(path, owner);
        return file;
      } catch (cause) {
        await file.close();
        await nodeFileSystem.unlink(owner);
        // A plain lock, taken just as this one is given up, would have no owner, and a kill would leave it for good.
        const error = fileError(cause, "lock", path);
        if (error.code === "already-exists") throw error;
        // This file system has no hard links.
        return nodeFileSystem.open(path, mode, permissions);
      }
    },
    rename: (from, to) => giveUp(from, () => nodeFileSystem.rename(from, to)),
    unlink: (path) => giveUp(path, () => nodeFileSystem.unlink(path)),
  };
}
