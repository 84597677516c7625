import {
  type ByteStream,
  checkpoint,
  encodeText,
  GitError,
  isCheckpointDue,
  limitExceeded,
} from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { diffDriver } from "@packwire/diff/internal";
import { resolveRevision } from "@packwire/graph";
import { Converter, storeAttributes } from "@packwire/graph/internal";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { peelTags, type Store } from "@packwire/store";
import { peel, readCommit } from "@packwire/walk";
import { asReplaced } from "@packwire/walk/internal";
import { Contents } from "./contents.ts";
import { gzip } from "./deflated.ts";
import { type ArchiveEntry, held, NO_CONTENT } from "./entry.ts";
import type { ArchiveOptions, ArchiveRequest } from "./options.ts";
import { checkPaths, selectEntries } from "./selection.ts";
import { checkFormat, tarUmask } from "./settings.ts";
import { encodeTar } from "./tar.ts";
import { encodeZip } from "./zip.ts";

/**
 * The files of a commit or a tree as `git archive` packs them. A wrong revision, path or option fails before the first
 * byte.
 */
export async function* archive(store: Store, revision: string, options: ArchiveOptions = {}): ByteStream {
  const replaced = await asReplaced(store);
  yield* archiveObject(replaced, await resolveRevision(replaced, revision, { prefer: "tree" }), options);
}

/** The same, of an object that has been found, in a store that already shows any replacements. */
export async function* archiveObject(store: Store, id: ObjectId, request: ArchiveRequest): ByteStream {
  const { format = "tar", level, mtime } = request;
  const { objects } = store;
  const config = await store.readConfig();
  checkFormat(config, format, level);
  if (mtime !== undefined && !(mtime instanceof Date && mtime.getTime() >= 0))
    throw new GitError("invalid-argument", "mtime must be a date, and not before 1970");
  const named = await peelTags(objects, id);
  const commit = named.type === "commit" ? named.id : undefined;
  const tree = await peel(objects, id, "tree");
  await checkPaths(objects, tree, request);
  const time =
    commit && !mtime
      ? Math.max((await readCommit(objects, commit)).committer.time, 0)
      : Math.floor((mtime?.getTime() ?? Date.now()) / 1000);

  const entries = listEntries(store, config, tree, commit, request);
  if (format === "zip") return yield* encodeZip(entries, { commit, time }, request);
  const tar = encodeTar(entries, { commit, time }, tarUmask(config));
  yield* format === "tar" ? tar : gzip(tar, level);
}

async function* listEntries(
  store: Store,
  config: Config,
  tree: ObjectId,
  commit: ObjectId | undefined,
  request: ArchiveRequest,
): AsyncIterable<ArchiveEntry> {
  const { prefix = "", directory = "", extraFiles = [], env, worktreeAttributes, onEntry, signal } = request;
  const checked = entryCheck(request);
  const lookup = await storeAttributes(store, config, { env, tree: worktreeAttributes ? undefined : tree });
  const contents = new Contents(store, config, new Converter(lookup, config), commit, request);
  if (prefix.endsWith("/")) {
    const path = prefix.replace(/(?<!\/)\/+$/, "/");
    onEntry?.(path);
    yield checked({ path, mode: FileMode.tree, id: tree, ...NO_CONTENT });
  }
  for await (const batch of selectEntries(store.objects, tree, lookup, request)) {
    await contents.prepare(batch);
    for (const selected of batch) {
      const { mode, id, attributes } = selected;
      const path = prefix + selected.path.slice(directory.length);
      if (isCheckpointDue(signal)) await checkpoint(signal);
      onEntry?.(path);
      if (mode === FileMode.tree || mode === FileMode.gitlink)
        yield checked({ path, mode: FileMode.tree, id, ...NO_CONTENT });
      else {
        const { size, bytes } = await contents.of(selected);
        const binary =
          request.format === "zip" ? diffDriver(config, attributes.get("diff")).binary : undefined;
        yield checked({ path, mode, id, size, bytes, binary });
      }
    }
  }
  for (const [index, { path, content, executable }] of extraFiles.entries()) {
    // These have no id, so git makes one of their number.
    const id = (index + 1).toString(16).padStart(16, "0").padEnd(tree.length, "0");
    const bytes = typeof content === "string" ? encodeText(content) : content.slice();
    yield checked({ path, mode: executable ? FileMode.executable : FileMode.file, id, ...held(bytes) });
  }
}

/** Gives a function that passes each entry on, and fails at one that an archive cannot take. */
function entryCheck({ maxSize = Infinity }: ArchiveRequest): (entry: ArchiveEntry) => ArchiveEntry {
  let size = 0;
  return (entry) => {
    size += entry.size;
    if (size > maxSize) throw limitExceeded("the archive", "maxSize", maxSize);
    if (entry.path === "" || entry.path.includes("\0"))
      throw new GitError("invalid-argument", "a path in an archive cannot be empty, or have a NUL in it");
    return entry;
  };
}
