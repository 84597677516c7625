import type { Identity } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { IdentityOptions, Store } from "@packwire/store";
import { requireIdentity, writeTogether } from "@packwire/store/internal";
import { readCommit } from "@packwire/walk";
import { branchRef } from "../refs/branches.ts";
import { chooseSigner, withEncoding } from "./commit-settings.ts";
import { editTree, type PathChanges } from "./edit-tree.ts";
import { type Signer, storeCommit } from "./typed-writes.ts";

export interface CommitChangesOptions extends IdentityOptions {
  /** A short name or a full one. It is made if it does not exist. Default: the one that `HEAD` names. */
  branch?: string;
  /** A final line feed is added if there is none. */
  message: string;
  /** The commit that the branch must be at, or null if it must not exist. Default: wherever it is when the call starts. */
  expected?: ObjectId | null;
  /** Default: the branch's commit. The changes are made to the first one's tree. */
  parents?: readonly ObjectId[];
  /** What is left out comes from the environment, the configuration and the clock. */
  author?: Partial<Identity>;
  /** Default: the author, if one is given. */
  committer?: Partial<Identity>;
  /** False makes no signature, whatever `commit.gpgSign` says. */
  sign?: Signer | false;
}

/**
 * Commits changes onto a branch, with no index or work tree, and returns the commit. If the branch moves meanwhile
 * it fails with `stale-ref`, and the branch stays as the other writer left it.
 */
export async function commitChanges(
  store: Store,
  changes: PathChanges,
  options: CommitChangesOptions,
): Promise<ObjectId> {
  const { refs } = store;
  const { branch = "HEAD" } = options;
  const { name, id: current } = await refs.resolve(
    branch === "HEAD" || branch.startsWith("refs/") ? branch : branchRef(branch),
  );
  const expected = options.expected === undefined ? (current ?? null) : options.expected;
  const parents = options.parents ?? (expected ? [expected] : []);
  const config = await store.readConfig();
  const sign = chooseSigner(config, "unsigned commit", options.sign);
  const author = requireIdentity("author", config, options, options.author);
  const committer = requireIdentity("committer", config, options, options.committer ?? options.author);
  const message = options.message.replace(/[^\n]$/, "$&\n");
  const entry = `commit${parents.length === 0 ? " (initial)" : ""}: ${message.split("\n", 1)[0]}`;
  return writeTogether(
    store.objects,
    async (objects) => {
      const base = parents[0] && (await readCommit(objects, parents[0])).tree;
      const tree = await editTree(objects, base, changes);
      const commit = withEncoding({ tree, parents, author, committer, message }, config);
      return storeCommit(objects, commit, { sign });
    },
    (id) => refs.update([{ name, value: { id }, expected, message: entry }], { committer }),
  );
}
