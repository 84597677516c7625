// Fills the tables behind `packwire.commits` and `packwire.tree_entries`. A pack is marked when it is done, so whatever
// a crash interrupts is done again.

import { checkpoint, isGitError } from "@packwire/bytes";
import { canonicalMode, decodeCommit, decodeTree, type Identity } from "@packwire/object";
import { type HashAlgorithm, idLength, type ObjectId, readId } from "@packwire/oid";
import { rowsByOffset } from "@packwire/pack-index";
import type { Pack } from "@packwire/packfile";
import { type Database, storableText } from "./database.ts";

const BATCH_BYTES = 2 ** 19;

/** Later than this, PostgreSQL has no date for it. */
const LATEST_TIME = 253_402_300_799;

function describeCommit(id: ObjectId, content: Uint8Array, hash: HashAlgorithm): object {
  const { tree, parents, author, committer, message } = decodeCommit(content, hash);
  const person = (role: string, { name, email, time }: Identity): object => ({
    [`${role}_name`]: storableText(name),
    [`${role}_email`]: storableText(email),
    [`${role}_time`]: time > LATEST_TIME ? null : new Date(time * 1000),
  });
  return {
    id,
    tree,
    parents,
    ...person("author", author),
    ...person("committer", committer),
    message: storableText(message),
  };
}

function describeTree(id: ObjectId, content: Uint8Array, hash: HashAlgorithm): object {
  const entries = decodeTree(content, hash);
  return {
    id,
    modes: entries.map(({ mode }) => canonicalMode(mode)),
    names: entries.map(({ name }) => storableText(name)),
    ids: `\\x${entries.map((entry) => entry.id).join("")}`,
  };
}

/** Rows go in by id, so that two servers that work on one pack wait for each other, and never deadlock. */
const INSERTS = {
  commit:
    "insert into packwire.stored_commits select * from json_populate_recordset(null::packwire.stored_commits, $1) order by id on conflict do nothing",
  tree: "insert into packwire.stored_trees select * from json_populate_recordset(null::packwire.stored_trees, $1) order by id on conflict do nothing",
};

export async function addToRelations(
  { query }: Database,
  family: number,
  file: string,
  pack: Pack,
  signal: AbortSignal | undefined,
): Promise<void> {
  const { hash } = pack.index;
  const { ids, offsets } = await pack.index.readAll();
  const batches = { commit: { rows: [] as object[], bytes: 0 }, tree: { rows: [] as object[], bytes: 0 } };
  const commits: ObjectId[] = [];
  async function flush(type: "commit" | "tree"): Promise<void> {
    batches[type].bytes = 0;
    if (batches[type].rows.length > 0)
      await query(INSERTS[type], JSON.stringify(batches[type].rows.splice(0)));
  }
  for (const row of rowsByOffset(offsets)) {
    await checkpoint(signal);
    const { type } = await pack.readHeaderAt(offsets[row]!);
    if (type !== "commit" && type !== "tree") continue;
    const id = readId(ids, row * idLength(hash), hash);
    const { content } = await pack.readAt(offsets[row]!);
    try {
      batches[type].rows.push({
        family,
        ...(type === "commit" ? describeCommit : describeTree)(id, content, hash),
      });
    } catch (error) {
      // An object that cannot be parsed has no row, and must not hold up the rest.
      if (isGitError(error, "corrupt-object")) continue;
      throw error;
    }
    if (type === "commit") commits.push(id);
    batches[type].bytes += content.length;
    if (batches[type].bytes > BATCH_BYTES) await flush(type);
  }
  await flush("tree");
  await flush("commit");
  await query(
    `with listed as (insert into packwire.pack_commits select $1, id from unnest($2::text[]) id order by id on conflict do nothing)
     update packwire.packs set in_relations = true where file = $1`,
    file,
    commits,
  );
}
