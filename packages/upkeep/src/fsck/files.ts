import { equalBytes, GitError, isGitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { streamFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { readLooseHeader, streamLooseContent } from "@packwire/object";
import { digest, hashObjectStream, idLength } from "@packwire/oid";
import { PackIndex } from "@packwire/pack-index";
import { verifyPack } from "@packwire/packfile";
import { type DirectoryStore, type ObjectReader, requireHeader } from "@packwire/store";
import { listLooseFiles, listPackFiles } from "../directory/object-files.ts";
import { damaged, type Finding } from "./finding.ts";

/** Hashes every copy of every object in one object directory. */
export async function* checkObjectFiles(
  store: DirectoryStore,
  signal: AbortSignal | undefined,
): AsyncIterable<Finding> {
  const { fs, hash } = store;
  for (const [id, path] of await listLooseFiles(store)) {
    try {
      const { type, size } = await readLooseHeader(streamFile(fs, path));
      const actual = await hashObjectStream(type, size, streamLooseContent(streamFile(fs, path)), hash, {
        signal,
      });
      if (actual !== id) throw new GitError("corrupt-object", `its content has the id ${actual}`);
    } catch (error) {
      if (!isGitError(error, "not-found"))
        yield damaged("object", `${id}: object corrupt or missing: ${quote(path)}`, error, id);
    }
  }
  for (const { stem } of await listPackFiles(store)) {
    let index: PackIndex | undefined;
    try {
      index = await PackIndex.open(await fs.open(`${stem}.idx`, "read"), { hash });
      const source = await fs.open(`${stem}.pack`, "read");
      await verifyPack(source, index, { signal }).finally(() => source.close());
    } catch (error) {
      if (!isGitError(error, "not-found")) yield damaged("pack", quote(`${stem}.pack`), error);
    } finally {
      await index?.close();
    }
  }
}

/** Hashes every object of a store that has no directory. */
export async function* checkStoredObjects(
  objects: ObjectReader,
  signal: AbortSignal | undefined,
): AsyncIterable<Finding> {
  for await (const id of objects.list()) {
    try {
      const { type, size } = await requireHeader(objects, id);
      const actual = await hashObjectStream(type, size, objects.stream(id), objects.hash, { signal });
      if (actual !== id) throw new GitError("corrupt-object", `its content has the id ${actual}`);
    } catch (error) {
      yield damaged("object", `${id}: object corrupt or missing`, error, id);
    }
  }
}

/** The files that only speed up reading: where they are, their names, and the setting that turns them off. */
const AIDS: readonly (readonly [part: Finding["part"], directory: string, name: RegExp, setting?: string])[] =
  [
    ["pack", "pack", /^pack-.*\.(?:rev|bitmap)$/],
    ["pack", "pack", /^multi-pack-index(?:-.*\.bitmap)?$/, "core.multiPackIndex"],
    ["commit-graph", "info", /^commit-graph$/, "core.commitGraph"],
    ["commit-graph", "info/commit-graphs", /^graph-.*\.graph$/, "core.commitGraph"],
  ];

/** Each of those files ends in its own checksum. A commit graph bears on connectivity, and the others do not. */
export async function* checkAidFiles(
  { fs, hash, objectDir }: DirectoryStore,
  config: Config,
  connectivityOnly: boolean | undefined,
): AsyncIterable<Finding> {
  for (const [part, directory, pattern, setting] of AIDS) {
    if ((connectivityOnly && part === "pack") || (setting && config.getBoolean(setting) === false)) continue;
    for (const { name } of (await ifExists(fs.readdir(`${objectDir}/${directory}`))) ?? []) {
      const path = `${objectDir}/${directory}/${name}`;
      const content = pattern.test(name) && (await ifExists(fs.readFile(path)));
      if (!content) continue;
      const end = Math.max(0, content.length - idLength(hash));
      if (!equalBytes(digest(content.subarray(0, end), hash), content.subarray(end)))
        yield {
          kind: "damaged",
          severity: "error",
          part,
          message: `${quote(path)} does not match its checksum`,
        };
    }
  }
}
