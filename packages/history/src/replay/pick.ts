import { GitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { type MergeOptions, type MergeResult, mergeTrees } from "@packwire/diff";
import { shortenId } from "@packwire/graph";
import type { Commit, Identity } from "@packwire/object";
import { hashObject, type ObjectId } from "@packwire/oid";
import type { ObjectReader, ObjectWriter } from "@packwire/store";
import { peel } from "@packwire/walk";
import { cleanMessage, endsInTrailers, readRecoded } from "../text/commit-message.ts";

export interface PickOptions {
  /** Undoes the commit. */
  readonly revert?: boolean;
  /** For a merge: the parent, counted from 1, against which its change is taken. */
  readonly mainline?: number;
  /** Adds a line that names the commit, as `git cherry-pick -x` does. */
  readonly recordOrigin?: boolean;
}

/** One commit's change, merged into another tree. */
export interface Picked extends MergeResult {
  /** Undefined for a revert, which is by whoever makes it. */
  readonly author: Identity | undefined;
  readonly message: string;
  /** Whether the commit changed nothing where it was. */
  readonly wasEmpty: boolean;
}

function chooseParent(id: ObjectId, { parents }: Commit, mainline: number | undefined): ObjectId | undefined {
  if (parents.length > 1 && mainline === undefined)
    throw new GitError("invalid-argument", `${id} is a merge, and no mainline parent is given`);
  const parent = parents[(mainline ?? 1) - 1];
  if (!parent && (parents.length > 0 || (mainline ?? 1) < 1))
    throw new GitError("invalid-argument", `${id} has no parent ${mainline}`);
  return parent;
}

function revertMessage(id: ObjectId, subject: string, reversed: ObjectId | undefined): string {
  const again = /^Revert "(?!Revert ")/.test(subject);
  const title = again ? `Reapply ${subject.slice("Revert ".length)}` : `Revert "${subject}"`;
  return `${title}\n\nThis reverts commit ${id}${reversed ? `, reversing\nchanges made to ${reversed}` : ""}.\n`;
}

function withOrigin(message: string, id: ObjectId): string {
  const text = message.replace(/(?<!\n)$/, "\n");
  return cleanMessage(`${text}${endsInTrailers(text) ? "" : "\n"}(cherry picked from commit ${id})\n`);
}

/** The step of `git cherry-pick`, `revert` and `rebase`: a merge whose base is the commit's parent. It makes no commit. */
export async function pickCommit(
  objects: ObjectReader & ObjectWriter,
  config: Config,
  onto: ObjectId,
  id: ObjectId,
  options: PickOptions & MergeOptions,
): Promise<Picked> {
  const commit = await readRecoded(objects, config, id);
  const parent = chooseParent(id, commit, options.mainline);
  const emptyTree = hashObject("tree", new Uint8Array(0), objects.hash);
  const text = commit.message.replace(/^(?:[ \t\r]*\n)+/, "");
  const subject = text.split("\n", 1)[0]!;
  const label = `${await shortenId(objects, id)} (${subject})`;
  const own = { tree: commit.tree, label };
  const earlier = parent
    ? { tree: await peel(objects, parent, "tree"), label: `parent of ${label}` }
    : { tree: emptyTree, label: "(empty tree)" };
  const [base, theirs] = options.revert ? [own, earlier] : [earlier, own];
  const labels = { ours: options.labels?.ours ?? "HEAD", base: base.label, theirs: theirs.label };
  const merged = await mergeTrees(objects, base.tree, onto, theirs.tree, { ...options, labels });
  const wasEmpty = own.tree === earlier.tree;
  if (options.revert) {
    const message = revertMessage(id, subject, commit.parents.length > 1 ? parent : undefined);
    return { ...merged, wasEmpty, author: undefined, message };
  }
  return {
    ...merged,
    wasEmpty,
    author: commit.author,
    message: options.recordOrigin ? withOrigin(text, id) : text,
  };
}
