import { GitError, quote } from "@packwire/bytes";
import { type Identity, isValidRefName } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type IdentityOptions, requireHeader, type Store } from "@packwire/store";
import { requireIdentity } from "@packwire/store/internal";
import { resolveRevision } from "../names/revision.ts";
import { chooseSigner } from "../objects/commit-settings.ts";
import { type Signer, writeTag } from "../objects/typed-writes.ts";

export interface CreatedTag {
  readonly id: ObjectId;
  /** What a tag that was replaced named. */
  readonly previous: ObjectId | undefined;
}

export interface TagOptions extends IdentityOptions {
  /** A revision. Default: `HEAD`. */
  target?: string;
  /** Makes the tag an annotated one. A final line feed is added if there is none. */
  message?: string;
  /** Default: the committer that the environment and the configuration give. */
  tagger?: Identity;
  /** False makes no signature, whatever `tag.gpgSign` and `tag.forceSignAnnotated` say. */
  sign?: Signer | false;
  /** Replaces a tag of the same name. */
  force?: boolean;
}

/** Returns what the new ref holds, and what it held before. */
export async function createTag(store: Store, name: string, options: TagOptions = {}): Promise<CreatedTag> {
  const { objects, refs } = store;
  const ref = `refs/tags/${name}`;
  let id = await resolveRevision(store, options.target ?? "HEAD");
  if (name.startsWith("-") || name === "HEAD" || !isValidRefName(ref))
    throw new GitError("invalid-ref-name", `${quote(name)} is not a valid tag name`);
  const { id: previous } = await refs.resolve(ref);
  if (previous && !options.force)
    throw new GitError("already-exists", `the tag ${quote(name)} already exists`);
  if (options.message !== undefined || options.sign) {
    const config = await store.readConfig();
    const tagger = requireIdentity("committer", config, options, options.tagger);
    const message = (options.message ?? "").replace(/[^\n]$/, "$&\n");
    id = await writeTag(
      objects,
      { object: id, objectType: (await requireHeader(objects, id)).type, name, tagger, message },
      { sign: chooseSigner(config, "unsigned tag", options.sign) },
    );
  }
  await refs.update([
    {
      name: ref,
      value: { id },
      expected: previous ?? null,
      message: `tag: tagging ${options.target ?? "HEAD"}`,
    },
  ]);
  return { id, previous };
}

/** Returns what the ref held. */
export async function deleteTag({ refs }: Pick<Store, "refs">, name: string): Promise<ObjectId> {
  const ref = `refs/tags/${name}`;
  const id = isValidRefName(ref) && (await refs.resolve(ref)).id;
  if (!id) throw new GitError("not-found", `the tag ${quote(name)} does not exist`);
  await refs.update([{ name: ref, value: null, expected: id, noDeref: true }]);
  return id;
}
