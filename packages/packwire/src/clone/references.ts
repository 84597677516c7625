import { encodeText, GitError, isGitError, quote } from "@packwire/bytes";
import { promisorRemotes } from "@packwire/client/internal";
import { type FileSystem, LockFile } from "@packwire/fs";
import { ifExists, isAbsolutePath } from "@packwire/fs/internal";
import type { ObjectId } from "@packwire/oid";
import { encodePack } from "@packwire/packfile";
import { type DirectoryStore, openStore } from "@packwire/store";
import { listTips } from "@packwire/store/internal";
import { repack } from "@packwire/upkeep";
import { History, parseFilter, selectObjects } from "@packwire/walk";
import { foreignEnvironment, locateLocal } from "../remote/local.ts";
import type { RepositoryOptions } from "../repository/state.ts";
import type { CloneOptions } from "./options.ts";

/** Lists the reference repositories as a new clone's alternates. Returns their tips, which need not be fetched. */
export async function borrowObjects(
  store: DirectoryStore,
  address: string,
  options: CloneOptions & { fs: FileSystem },
): Promise<ObjectId[]> {
  const { fs, references = [], optionalReferences = [], onWarning } = options;
  const env = foreignEnvironment(options.env ?? {});
  const own = options.borrow && isAbsolutePath(address) ? [address] : [];
  const directories = new Set<string>();
  let tips: ObjectId[] = [];
  for (const path of [...references, ...optionalReferences, ...own]) {
    let lender: DirectoryStore | undefined;
    try {
      lender = await openStore(fs, await locateLocal(fs, path, { env }), { env });
      const flaw = await findFlaw(lender, store);
      if (flaw) throw new GitError("invalid-argument", `reference repository ${quote(path)} ${flaw}`);
      tips = tips.concat(await listTips(lender));
      directories.add(lender.objectDir);
    } catch (error) {
      if (references.includes(path) || !isGitError(error)) throw error;
      onWarning?.(`could not add alternate for ${quote(path)}: ${error.message}`);
    } finally {
      await lender?.close();
    }
  }
  const lines = Array.from(directories, (path) => `${path}\n`).join("");
  if (lines) await LockFile.replace(fs, `${store.objectDir}/info/alternates`, () => encodeText(lines));
  return tips;
}

/** A lender's refs are taken to be complete, so it cannot be one that leaves something out. */
async function findFlaw(lender: DirectoryStore, borrower: DirectoryStore): Promise<string | undefined> {
  if (lender.hash !== borrower.hash) return `uses ${lender.hash}`;
  if (lender.objectDir.includes("\n")) return "has a line break in its path";
  if ((await lender.readShallow()).length > 0) return "is shallow";
  if (promisorRemotes(await lender.readConfig()).length > 0) return "is a partial clone";
  return (await lender.fs.stat(`${lender.commonDir}/info/grafts`)) && "is grafted";
}

/** Copies in what is borrowed, and stops borrowing. Returns the store, opened anew. */
export async function dissociate(
  store: DirectoryStore,
  options: CloneOptions & { fs: FileSystem },
): Promise<DirectoryStore> {
  const { signal } = options;
  const filter = options.filter === undefined ? undefined : parseFilter(options.filter);
  const contents = await selectObjects(await History.of(store), {
    include: await listTips(store),
    filter,
    signal,
  });
  const quarantine = await store.objects.quarantine();
  try {
    await quarantine.writePack(encodePack(store.objects, contents, { signal }), {
      promisor: filter && "",
      signal,
    });
    await quarantine.commit();
  } finally {
    await quarantine.rollback();
  }
  await ifExists(store.fs.unlink(`${store.objectDir}/info/alternates`));
  const alone = await reopen(store, options);
  // What was fetched is now here twice.
  await repack(alone, { all: true, removeRedundant: true, signal });
  return alone;
}

/** A store reads its list of alternates only as it is opened. */
export async function reopen(
  store: DirectoryStore,
  options: RepositoryOptions & { fs: FileSystem },
): Promise<DirectoryStore> {
  await store.close();
  const { gitDir, commonDir, objectDir, workTree } = store;
  return openStore(options.fs, { gitDir, commonDir, objectDir, workTree }, options);
}
