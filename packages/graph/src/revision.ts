import { GitError, isGitError, quote } from "@packwire/bytes";
import { decodeCommit } from "@packwire/object";
import { isId, isIdPrefix, isObjectType, type ObjectId } from "@packwire/oid";
import { expandRefName, isFullRefName } from "@packwire/refs";
import { type ObjectReader, peelTags, type RefStore, requireHeader, requireObject } from "@packwire/store";
import { findPath, peel } from "./peel.ts";

export interface RevisionSource {
  readonly objects: ObjectReader;
  readonly refs: Pick<RefStore, "resolve">;
  readShallow(): Promise<ObjectId[]>;
}

export interface RevisionOptions {
  /** Settles an abbreviation that fits several objects, if only one of them peels to this type. */
  prefer?: "commit" | "tree";
  /** The directory in the tree that `rev:./path` starts from. */
  directory?: string;
}

const SUFFIX = /\^\{([^}]*)\}|\^(\d*)|~(\d*)/y;

/**
 * The id that a revision names: an id or an abbreviation, a ref, or what `git describe` prints; then any of
 * `^n`, `~n`, `^{type}` and `^{}`; then perhaps `:path`. As in git, a full id is not looked up.
 */
export async function resolveRevision(
  source: RevisionSource,
  revision: string,
  options: RevisionOptions = {},
): Promise<ObjectId> {
  const { objects } = source;
  if (isId(revision, objects.hash)) return revision;
  if (/^:|^[^:]*(?:@\{|\^\{\/)/.test(revision)) {
    throw new GitError(
      "unsupported",
      `${quote(revision)}: revisions that use the index, a reflog or a search are not supported`,
    );
  }
  const [, name = "", suffixes = "", path] = /^([^~^:]*)([^:]*)(?::(.*))?$/s.exec(revision)!;
  const unknown = (): GitError =>
    new GitError("unknown-revision", `${quote(revision)} is not a valid object name`);

  const first = /^\^\{(commit|tree)\}|^~|^\^(?!\{)/.exec(suffixes);
  const prefer = first
    ? first[1] === "tree"
      ? "tree"
      : "commit"
    : path === undefined
      ? options.prefer
      : "tree";
  let id = await resolveName(source, name, prefer);
  for (let position = 0; id && position < suffixes.length; ) {
    SUFFIX.lastIndex = position;
    const [matched, type, parent, generations] = SUFFIX.exec(suffixes) ?? [];
    if (matched === undefined) throw unknown();
    position += matched.length;
    if (type === "") id = (await peelTags(objects, id)).id;
    else if (type === "object") await requireHeader(objects, id);
    else if (type !== undefined) id = isObjectType(type) ? await peel(objects, id, type) : undefined;
    else if (parent !== undefined)
      id = await ancestor(source, id, parent === "0" ? 0 : 1, Number(parent || 1));
    else id = await ancestor(source, id, Number(generations || 1), 1);
  }
  if (!id) throw unknown();
  if (path === undefined) return id;
  return (await findPath(objects, await peel(objects, id, "tree"), fromRoot(path, options.directory ?? "")))
    .id;
}

async function resolveName(
  source: RevisionSource,
  name: string,
  prefer: RevisionOptions["prefer"],
): Promise<ObjectId | undefined> {
  const { objects, refs } = source;
  const lower = name.toLowerCase();
  if (isId(lower, objects.hash)) return lower;
  for (const candidate of expandRefName(name === "@" ? "HEAD" : name).filter(isFullRefName)) {
    const { id } = await refs.resolve(candidate);
    if (id) return id;
  }
  const described = /.-g([0-9a-f]+)$/.exec(name)?.[1];
  const prefix = described ?? name;
  if (!isIdPrefix(prefix, objects.hash)) return undefined;
  const candidates = await objects.findByPrefix(prefix);
  if (candidates.length < 2) return candidates[0];

  const type = described ? "commit" : prefer;
  const fitting: ObjectId[] = [];
  for (const id of type ? candidates : []) {
    try {
      await peel(objects, id, type!);
      fitting.push(id);
    } catch (error) {
      if (!isGitError(error, "wrong-type")) throw error;
    }
  }
  if (fitting.length === 1) return fitting[0];
  throw new GitError(
    "ambiguous",
    `the short object id ${prefix} is ambiguous: ${candidates.length} objects start with it`,
  );
}

/** Takes the `nth` parent, so many times over. */
async function ancestor(
  source: RevisionSource,
  start: ObjectId,
  steps: number,
  nth: number,
): Promise<ObjectId | undefined> {
  const { objects } = source;
  const shallow = new Set(await source.readShallow());
  let id: ObjectId | undefined = await peel(objects, start, "commit");
  for (let step = 0; id && step < steps; step++) {
    id = shallow.has(id)
      ? undefined
      : decodeCommit((await requireObject(objects, id, "commit")).content, objects.hash).parents[nth - 1];
  }
  return id;
}

function fromRoot(path: string, directory: string): string {
  if (!/^\.\.?\//.test(path)) return path;
  const names = directory.split("/").filter(Boolean);
  for (const name of path.split("/")) {
    if (name === ".." && names.pop() === undefined)
      throw new GitError("not-found", `the path ${quote(path)} is outside the repository`);
    if (!/^\.{0,2}$/.test(name)) names.push(name);
  }
  return names.join("/");
}
