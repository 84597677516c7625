import { encodeText } from "@packwire/bytes";
import { type Change, diffTrees, formatPatch } from "@packwire/diff";
import { hashObject, type ObjectId } from "@packwire/oid";
import type { CommitNode, History } from "@packwire/walk";

/** Tells whether two commits make the same change, whatever its line numbers and white space, as `git patch-id` does. */
export class PatchIds {
  readonly #history: History;
  readonly #signal: AbortSignal | undefined;

  constructor(history: History, signal: AbortSignal | undefined) {
    this.#history = history;
    this.#signal = signal;
  }

  /** Those of `commits` whose change one of `others` makes too. Contents are read only where the paths are the same. */
  async findRepeated(
    commits: readonly CommitNode[],
    others: AsyncIterable<CommitNode>,
  ): Promise<Set<ObjectId>> {
    const byPaths = new Map<string, { id: ObjectId; changes: Change[]; patch?: ObjectId }[]>();
    for (const commit of commits) {
      const [paths, changes] = await this.#changesOf(commit);
      if (changes.length > 0) byPaths.set(paths, [...(byPaths.get(paths) ?? []), { id: commit.id, changes }]);
    }
    const repeated = new Set<ObjectId>();
    for await (const other of byPaths.size > 0 ? others : []) {
      if (other.parents.length > 1) continue;
      const [paths, changes] = await this.#changesOf(other);
      const candidates = byPaths.get(paths);
      const patch = candidates && (await this.#patchId(changes));
      for (const candidate of candidates ?? []) {
        candidate.patch ??= await this.#patchId(candidate.changes);
        if (candidate.patch === patch) repeated.add(candidate.id);
      }
    }
    return repeated;
  }

  async #changesOf({ tree, parents: [parent] }: CommitNode): Promise<[paths: string, changes: Change[]]> {
    const base = parent && (await this.#history.get(parent)).tree;
    const changes = await diffTrees(this.#history.objects, base, tree, {
      renames: false,
      signal: this.#signal,
    });
    const modes = ({ before, after }: Change): string =>
      before?.mode === after?.mode ? "" : `${before?.mode} ${after?.mode}`;
    return [changes.map((change) => `${change.path}\0${modes(change)}\0`).join(""), changes];
  }

  async #patchId(changes: readonly Change[]): Promise<ObjectId> {
    const { objects } = this.#history;
    const digests: string[] = [];
    for (const change of changes) {
      const patch = await formatPatch(objects, change, { indentHeuristic: false });
      const start = patch.indexOf("\n@@ ");
      // A binary file has no hunks, and is known by its ids.
      const text =
        start < 0 && patch.includes("\nBinary files ")
          ? `${change.before?.id} ${change.after?.id}`
          : patch.slice(start < 0 ? patch.length : start).replace(/\n(?:@@ |\\ )[^\n]*|[ \t\r\n]/g, "");
      digests.push(hashObject("blob", encodeText(text), objects.hash));
    }
    return hashObject("blob", encodeText(digests.join("")), objects.hash);
  }
}
