import { GitError, isGitError, quote } from "@packwire/bytes";
import { compilePosixRegex } from "@packwire/config/internal";
import { isId, isIdPrefix, isObjectType, type ObjectId } from "@packwire/oid";
import { type ObjectReader, peelTags, requireHeader, type Store } from "@packwire/store";
import { listTips } from "@packwire/store/internal";
import { findPath, History, peel, readCommit, walkCommits } from "@packwire/walk";
import { expandShorthand, findRef, fromReflog } from "./ref-names.ts";

export interface RevisionSource extends Pick<Store, "refs" | "readConfig" | "readShallow" | "readGrafts"> {
  readonly objects: ObjectReader;
}

export interface RevisionOptions {
  /** Settles an abbreviation that fits several objects, if only one of them peels to this type. */
  prefer?: "commit" | "tree";
  /** The directory in the tree that `rev:./path` starts from. */
  directory?: string;
  /** Gives the index's entries, for `:path` and `:stage:path`. */
  readIndex?: () => Promise<readonly { path: string; id: ObjectId; stage?: number }[]>;
}

const HINTS = { commit: "committish", tree: "treeish" };

const SUFFIX = /\^\{([^}]*)\}|\^(\d*)|~(\d*)/y;

/**
 * The id that a revision names: an id or an abbreviation, a ref, or what `git describe` prints; then perhaps
 * `@{n}`, `@{date}`, `@{upstream}` or `@{push}`; then any of `^n`, `~n`, `^{type}`, `^{}` and `^{/text}`; then perhaps
 * `:path`. Also `@{-n}`, `:/text` and the index's `:path`. As in git, a full id is not looked up.
 */
export async function resolveRevision(
  source: RevisionSource,
  revision: string,
  options: RevisionOptions = {},
): Promise<ObjectId> {
  const { objects } = source;
  if (isId(revision, objects.hash)) return revision;
  const unknown = (): GitError =>
    new GitError("unknown-revision", `${quote(revision)} is not a valid object name`);
  if (revision.startsWith(":")) {
    const found = /^:\/./s.test(revision)
      ? await search(source, await listTips(source), revision.slice(2))
      : await fromIndex(revision, options);
    if (!found) throw unknown();
    return found;
  }
  const [, name = "", suffixes = "", path] =
    /^((?:@\{[^}]*\}|[^~^:])*)((?:\{[^}]*\}|[^:])*)(?::(.*))?$/s.exec(revision)!;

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
    else if (type?.startsWith("/"))
      id = await search(source, [await peel(objects, id, "commit")], type.slice(1));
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
  const { objects } = source;
  const lower = name.toLowerCase();
  if (isId(lower, objects.hash)) return lower;
  const [, owner, selector] = /^(.*)@\{(?!-|(?:u|upstream|push)\}$)([^}]+)\}$/is.exec(name) ?? [];
  if (selector !== undefined) return fromReflog(source, owner!, selector);
  const expanded = await expandShorthand(source, name);
  const ref = await findRef(source, expanded);
  if (ref) return ref.id;
  // `@{-1}` may be a commit that was checked out with no branch.
  if (isId(expanded, objects.hash)) return expanded;
  const described = /.-g([0-9a-f]+)$/.exec(name)?.[1];
  const prefix = described ?? name;
  if (!isIdPrefix(prefix, objects.hash)) return undefined;
  const candidates = await objects.findByPrefix(prefix);
  if (candidates.length < 2) return candidates[0];

  const hint = described
    ? "commit"
    : prefer
      ? HINTS[prefer]
      : (await source.readConfig()).get("core.disambiguate");
  const fitting: ObjectId[] = [];
  for (const id of candidates) if (await fitsHint(objects, id, hint ?? "none")) fitting.push(id);
  if (fitting.length === 1) return fitting[0];
  throw new GitError(
    "ambiguous",
    `the short object id ${prefix} is ambiguous: ${candidates.length} objects start with it`,
  );
}

/** `hint` is as `core.disambiguate`: a type, or `committish` or `treeish` for whatever leads to one. */
async function fitsHint(objects: ObjectReader, id: ObjectId, hint: string): Promise<boolean> {
  const wanted = hint.toLowerCase();
  if (!wanted.endsWith("ish")) return (await requireHeader(objects, id)).type === wanted;
  const { type } = await peelTags(objects, id);
  return type === "commit" || (type === "tree" && wanted === "treeish");
}

/** The newest commit whose message matches. `!-` first turns the pattern round, and `!!` is a plain `!`. */
async function search(source: RevisionSource, tips: ObjectId[], text: string): Promise<ObjectId | undefined> {
  const pattern = /^!(?![-!])/.test(text) ? undefined : compilePosixRegex(text.replace(/^!-?/, ""));
  if (!pattern) return undefined;
  for await (const { id } of walkCommits(await History.of(source), { include: tips })) {
    if (pattern.test((await readCommit(source.objects, id)).message) !== text.startsWith("!-")) return id;
  }
  return undefined;
}

async function fromIndex(
  revision: string,
  { readIndex, directory = "" }: RevisionOptions,
): Promise<ObjectId> {
  const [, stage = "0", given = ""] = /^:(?:([0-3]):)?(.*)$/s.exec(revision)!;
  const path = fromRoot(given, directory);
  const entry = (await readIndex?.())?.find(
    (entry) => entry.path === path && (entry.stage ?? 0) === Number(stage),
  );
  if (!entry)
    throw new GitError("not-found", `the path ${quote(path)} is not in the index at stage ${stage}`);
  return entry.id;
}

/** Takes the `nth` parent, so many times over. */
async function ancestor(
  source: RevisionSource,
  start: ObjectId,
  steps: number,
  nth: number,
): Promise<ObjectId | undefined> {
  const history = await History.of(source);
  let id: ObjectId | undefined = await peel(source.objects, start, "commit");
  for (let step = 0; id && step < steps; step++) id = (await history.get(id)).parents[nth - 1];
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

/** Whether an error from `resolveRevision` means only that the revision names nothing. */
export function namesNothing(error: unknown): boolean {
  return isGitError(error, "unknown-revision", "not-found", "wrong-type", "missing-object");
}
