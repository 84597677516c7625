import { decodeText, encodeText, GitError, isGitError, quote } from "@packwire/bytes";
import { writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { DirectoryStore } from "@packwire/store";
import { ageOf } from "./leftovers.ts";

// `gc.pid` holds the process id and host of the gc that is running. Git holds `gc.pid.lock` only while it writes that.
// The file is created here with no such lock, since one that a kill left behind would stop git's gc for good.
// Ours has a second line, which git passes over. It says that the file is touched for as long as its owner lives.

const LONGEST_GC_SECONDS = 12 * 3600;
const LONGEST_START_SECONDS = 2;
const RENEW_MS = 10_000;
const LONGEST_SILENCE_SECONDS = 120;

/** Those that this process holds. Another with our process id was left before a restart. */
const held = new Set<string>();

async function isTaken({ fs }: DirectoryStore, path: string): Promise<boolean> {
  const content = await ifExists(fs.readFile(path));
  if (!content) return false;
  const [, pid, host, isRenewed] = /^(\d+) (\S+)(\nrenewed)?/.exec(decodeText(content)) ?? [];
  const lifetime = isRenewed ? LONGEST_SILENCE_SECONDS : LONGEST_GC_SECONDS;
  if (host === undefined || (await ageOf(fs, path)) > lifetime) return held.has(path);
  if (host !== fs.processes?.host) return true;
  return Number(pid) === fs.processes.pid ? held.has(path) : fs.processes.isRunning(Number(pid));
}

async function outwaitStart({ fs }: DirectoryStore, lock: string): Promise<void> {
  for (let waited = 0; await fs.lstat(lock); waited += 0.05) {
    if (Math.max(waited, await ageOf(fs, lock)) > LONGEST_START_SECONDS) await ifExists(fs.unlink(lock));
    else await new Promise((resume) => setTimeout(resume, 50));
  }
}

/** Does `work` as the repository's only gc, git's included. The claim of a process that has died is taken over. */
export async function exclusively(store: DirectoryStore, work: () => Promise<void>): Promise<void> {
  const { fs, commonDir } = store;
  const path = `${commonDir}/gc.pid`;
  const taken = (): GitError => new GitError("locked", `gc is already running, says ${quote(path)}`);
  await outwaitStart(store, `${path}.lock`);
  if (await fs.lstat(path)) {
    if (await isTaken(store, path)) throw taken();
    await ifExists(fs.unlink(path));
  }
  const { pid = 0, host = "unknown" } = fs.processes ?? {};
  await writeNewFile(fs, path, encodeText(`${pid} ${host}\nrenewed\n`)).catch((error) => {
    throw isGitError(error, "already-exists") ? taken() : error;
  });
  held.add(path);
  const renewal = setInterval(() => fs.touch(path).catch(() => {}), RENEW_MS);
  try {
    await work();
  } finally {
    clearInterval(renewal);
    held.delete(path);
    await ifExists(fs.unlink(path));
  }
}
