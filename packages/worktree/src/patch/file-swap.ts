import { GitError, quote, throwIfAborted, toByteStream } from "@packwire/bytes";
import type { PatchPlan } from "@packwire/diff/internal";
import { removeTree } from "@packwire/fs";
import type { Converter } from "@packwire/graph/internal";
import { FileMode } from "@packwire/object";
import { hashObject, type ObjectId } from "@packwire/oid";
import type { ObjectStore } from "@packwire/store";
import { readerOf } from "@packwire/store/internal";
import { FileWriter } from "../file-writer.ts";
import { removeFile } from "../update/apply.ts";
import type { Workspace } from "../workspace.ts";

/** The objects with one more blob, so that a file can be made of it without storing it. */
function withBlob(objects: ObjectStore, blob: ObjectId, content: Uint8Array): ObjectStore {
  return {
    ...readerOf(objects),
    read: async (id) => (id === blob ? { type: "blob", content } : objects.read(id)),
    readHeader: async (id) => (id === blob ? { type: "blob", size: content.length } : objects.readHeader(id)),
    stream: (id) => (id === blob ? toByteStream(content) : objects.stream(id)),
    write: objects.write.bind(objects),
    writeStream: objects.writeStream.bind(objects),
    quarantine: objects.quarantine.bind(objects),
  };
}

/** Steps in a work tree that can all be taken back. A file is only ever moved aside, and never written over. */
class Journal {
  readonly #workspace: Workspace;
  readonly #aside: string;
  readonly #undo: (() => Promise<void>)[] = [];

  constructor(workspace: Workspace, aside: string) {
    this.#workspace = workspace;
    this.#aside = aside;
  }

  async moveAside(path: string): Promise<void> {
    const stat = await this.#workspace.lstat(path);
    if (stat && stat.kind !== "directory")
      await this.#move(`${this.#workspace.root}/${path}`, `${this.#aside}/old-${this.#undo.length}`);
  }

  /** Moves a file in, or with none makes a submodule's directory. Only empty directories give way. */
  async place(path: string, source: string | undefined): Promise<void> {
    const workspace = this.#workspace;
    const inTheWay = (other: string): GitError =>
      new GitError("local-changes", `${quote(other)} is in the way`);
    for (let gap = await workspace.findObstacle(path); gap; gap = await workspace.findObstacle(path)) {
      if (gap.stat) throw inTheWay(gap.path);
      await this.#makeDirectory(`${workspace.root}/${gap.path}`);
    }
    const target = `${workspace.root}/${path}`;
    const stat = await workspace.fs.lstat(target);
    if (stat && stat.kind !== "directory") throw inTheWay(path);
    if (!source) return stat ? undefined : this.#makeDirectory(target);
    if (stat) await this.#removeDirectories(target);
    await this.#move(source, target);
  }

  async rollBack(): Promise<void> {
    for (const step of this.#undo.splice(0).reverse()) await step();
    this.#workspace.directories.clear();
  }

  async #move(from: string, to: string): Promise<void> {
    await this.#workspace.fs.rename(from, to);
    this.#undo.push(() => this.#workspace.fs.rename(to, from));
  }

  async #makeDirectory(path: string): Promise<void> {
    await this.#workspace.fs.mkdir(path);
    this.#undo.push(() => this.#workspace.fs.rmdir(path));
  }

  async #removeDirectories(path: string): Promise<void> {
    const { fs, directories } = this.#workspace;
    for (const { name, kind } of await fs.readdir(path))
      if (kind === "directory") await this.#removeDirectories(`${path}/${name}`);
    await fs.rmdir(path);
    this.#undo.push(() => fs.mkdir(path));
    directories.clear();
  }
}

/**
 * Makes a plan's changes to the files, all or none. The new files are written in full before any old one is touched.
 * If the process is killed, the old ones are in a directory `.packwire-apply-*` at the top.
 */
export async function swapFiles(
  workspace: Workspace,
  converter: Converter,
  { removed, written }: PatchPlan,
): Promise<void> {
  const { fs, root, store, config, options } = workspace;
  const aside = `${root}/.packwire-apply-${crypto.randomUUID()}`;
  const journal = new Journal(workspace, aside);
  await fs.mkdir(aside);
  try {
    const sources = new Map<string, string>();
    for (const [path, { mode, content }] of written) {
      if (mode === FileMode.gitlink) continue;
      const id = hashObject("blob", content, store.hash);
      const objects = withBlob(store.objects, id, content);
      sources.set(path, `${aside}/new-${sources.size}`);
      await new FileWriter({ ...store, objects }, config, converter, options).write(
        { path, mode, id },
        sources.get(path)!,
      );
      throwIfAborted(options.signal);
    }
    for (const path of new Set([...removed, ...written.keys()])) await journal.moveAside(path);
    for (const path of written.keys()) await journal.place(path, sources.get(path));
  } catch (error) {
    // If this fails too, what was moved aside stays there.
    await journal.rollBack();
    await removeTree(fs, aside);
    throw error;
  }
  await removeTree(fs, aside);
  // What is left to remove is empty directories.
  for (const path of removed) {
    const stat = await workspace.lstat(path);
    if (!written.has(path) && (!stat || stat.kind === "directory")) await removeFile(workspace, path);
  }
}
