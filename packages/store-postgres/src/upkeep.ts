import { GitError, isGitError, type OperationOptions } from "@packwire/bytes";
import { checkpoint } from "@packwire/bytes/internal";
import { createScratchFile } from "@packwire/bytes/node/internal";
import { TreeCursor } from "@packwire/object";
import { type HashAlgorithm, idLength } from "@packwire/oid";
import { encodePackIndex } from "@packwire/pack-index";
import { encodePack, indexPack, type Pack, PackContents } from "@packwire/packfile";
import { hashPath } from "@packwire/packfile/internal";
import { type Database, Lock, takeLock } from "./database.ts";
import type { PostgresObjects } from "./objects.ts";
import { stagePack } from "./quarantine.ts";

/** Every object of some packs. Each has the name that a tree gives it, by which versions of one file are brought together. */
async function listContents(
  packs: readonly Pack[],
  hash: HashAlgorithm,
  signal: AbortSignal | undefined,
): Promise<PackContents> {
  const contents = new PackContents(hash);
  const listings = await Promise.all(packs.map(({ index }) => index.readAll()));
  for (const { ids } of listings)
    for (let offset = 0; offset < ids.length; offset += idLength(hash)) contents.addAt(ids, offset, 0);
  // The deltas of the largest pack are kept as they are, so its trees have little to add.
  for (const [number, pack] of [...packs.entries()].slice(1)) {
    for (const offset of listings[number]!.offsets.sort()) {
      await checkpoint(signal);
      if ((await pack.readHeaderAt(offset)).type !== "tree") continue;
      const { content } = await pack.readAt(offset);
      for (const cursor = new TreeCursor(content, hash); cursor.next(); ) {
        const index = contents.ids.indexAt(content, cursor.idStart);
        if (index >= 0) contents.pathHashes[index] = hashPath(content, cursor.nameStart, cursor.idStart - 1);
      }
    }
  }
  return contents;
}

/**
 * Replaces a repository's packs with one. No object is dropped, so a push under way can rely on any of them. A pack that
 * is shared with a fork stays as it is, as merging it would copy it.
 */
export async function repackRepository(objects: PostgresObjects, options: OperationOptions): Promise<void> {
  const { database, repository, hash } = objects.context;
  const shared = await database.query<{ file: string }>(
    "select distinct file::text from packwire.repository_packs a join packwire.repository_packs b using (file) where a.repository = $1 and b.repository <> $1",
    repository,
  );
  await objects.packs("now");
  const old = [...objects.files].filter(([file]) => !shared.some((row) => row.file === file));
  if (old.length < 2) return;
  for (const [, holder] of old) holder.retain();
  const copy = await createScratchFile();
  try {
    const packs = old.map(([, { pack }]) => pack).sort((a, b) => b.index.count - a.index.count);
    const contents = await listContents(packs, hash, options.signal);
    const indexed = await indexPack(encodePack(objects, contents, options), {
      hash,
      file: copy,
      signal: options.signal,
    });
    for (let offset = 0; offset < indexed.ids.length; offset += idLength(hash))
      if (contents.ids.indexAt(indexed.ids, offset) < 0)
        throw new GitError("corrupt-object", "a stored object does not match its id");
    const file = await stagePack(database, copy, encodePackIndex(indexed));
    const files = old.map(([id]) => id);
    await database.transaction(async (query) => {
      await takeLock(query, Lock.packs, repository);
      await query("insert into packwire.repository_packs values ($1, $2)", repository, file);
      await query(
        "update packwire.packs set in_relations = (select bool_and(in_relations) from packwire.packs where file = any ($2::bigint[])) where file = $1",
        file,
        files,
      );
      await query(
        "insert into packwire.pack_commits select distinct $1::bigint, id from packwire.pack_commits where file = any ($2::bigint[])",
        file,
        files,
      );
      await query(
        "delete from packwire.repository_packs where repository = $1 and file = any ($2::bigint[])",
        repository,
        files,
      );
      await query("update packwire.stored_files set touched_at = now() where id = any ($1::bigint[])", files);
    });
  } finally {
    await copy.close();
    for (const [, holder] of old) await holder.release();
  }
}

/** Removes the files that nothing has used for this long, one at a time. Returns how many. */
export async function sweepDatabase({ query }: Database, seconds: number): Promise<number> {
  const unused = await query<{ id: string }>(
    `select id::text from packwire.stored_files f where touched_at <= now() - make_interval(secs => $1)
     and not exists (select from packwire.repository_packs where file = f.id) and not exists (select from packwire.large_files where file = f.id)`,
    seconds,
  );
  // A foreign key refuses the removal of whatever has come into use meanwhile.
  const unlessUsed = (error: unknown): unknown[] | Promise<never> =>
    isGitError(error, "not-found") ? [] : Promise.reject(error);
  let count = 0;
  for (const { id } of unused)
    count += (
      await query("delete from packwire.stored_files where id = $1 returning 1", id).catch(unlessUsed)
    ).length;
  await query(
    "delete from packwire.families f where not exists (select from packwire.repositories where family = f.id)",
  ).catch(unlessUsed);
  await query(
    "update packwire.stored_deploys set status = 'interrupted' where status = 'running' and started_at <= now() - make_interval(secs => $1)",
    seconds,
  );
  return count;
}
