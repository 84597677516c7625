import { decodeText, equalBytes, GitError, isGitError, quote } from "@packwire/bytes";
import type { FileKind, FileSystem } from "@packwire/fs";
import { canonicalMode, decodeTree, FileMode, forEachLink } from "@packwire/object";
import { hashObject, type ObjectId, readId } from "@packwire/oid";
import { isValidRefName } from "@packwire/refs";
import { type DirectoryStore, findRepository, openStore, requireObject } from "@packwire/store";
import { peel } from "@packwire/walk";

export const NO_REPOSITORY = "there is no repository in {dir}";

/** What a clone is compared with. What is left out has no one right value. */
export interface Original {
  readonly refs?: Readonly<Record<string, string>>;
  /** What `HEAD` leads to, and the branch that the client was told it is on. */
  readonly headId?: string;
  readonly headBranch?: string;
  readonly hasPlainFiles: boolean;
}

/** What a client keeps of a plain repository. The protocol leaves that to it, so it is only held to the same elsewhere. */
export interface Habits {
  /** Of `refs/heads/` and `refs/tags/`, those that it copies whole. */
  readonly namespaces: readonly string[];
  readonly followsHead: boolean;
  readonly checksOut: boolean;
}

const unsound = (problem: string): GitError => new GitError("corrupt-object", problem);

/** Everything below a directory, by relative path. Links are not followed, nor are directories that `skips` names. */
export async function listFiles(
  fs: FileSystem,
  root: string,
  skips: (path: string) => boolean = () => false,
): Promise<Map<string, FileKind>> {
  const found = new Map<string, FileKind>();
  const prefixes = (await fs.lstat(root))?.kind === "directory" ? [""] : [];
  for (const prefix of prefixes) {
    for (const { name, kind } of await fs.readdir(`${root}/${prefix}`)) {
      if (skips(prefix + name)) continue;
      found.set(prefix + name, kind);
      if (kind === "directory") prefixes.push(`${prefix}${name}/`);
    }
  }
  return found;
}

/** A store passes over refs with invalid names, so these are looked for in the files. */
async function checkRefNames({ fs, gitDir, refFormat }: DirectoryStore): Promise<void> {
  if (refFormat !== "files") return;
  const loose = [...(await listFiles(fs, `${gitDir}/refs`))].filter(([, kind]) => kind !== "directory");
  const packed = (await fs.stat(`${gitDir}/packed-refs`))
    ? decodeText(await fs.readFile(`${gitDir}/packed-refs`))
    : "";
  const names = [
    ...loose.map(([path]) => `refs/${path}`),
    ...packed.split("\n").flatMap((line) => (/^$|^[#^]/.test(line) ? [] : line.replace(/^\S+ /, ""))),
  ];
  const invalid = names.find((name) => !isValidRefName(name));
  if (invalid !== undefined)
    throw unsound(`it holds a ref with the invalid name ${quote(invalid.slice(0, 100))}`);
}

/** Every object that the tips lead to has to be there, and to hash to its id. */
async function checkObjects(store: DirectoryStore, tips: readonly ObjectId[]): Promise<void> {
  const { objects, hash } = store;
  const shallow = await store.readShallow();
  const reached = new Set(tips);
  for (const id of reached) {
    const object = await objects.read(id);
    if (!object) throw unsound(`it lacks the object ${id}`);
    if (hashObject(object.type, object.content, hash) !== id)
      throw unsound(`its object ${id} has other content`);
    const links: ObjectId[] = [];
    try {
      forEachLink(object, hash, (type, bytes, at) => {
        if (type !== "commit" || !shallow.includes(id)) links.push(readId(bytes, at, hash));
      });
    } catch (error) {
      // It is what the server sent, and a client need not check an object's syntax.
      if (isGitError(error)) continue;
      throw error;
    }
    for (const link of links) reached.add(link);
  }
}

async function checkFiles({ fs, objects, hash, workTree }: DirectoryStore, head: ObjectId): Promise<void> {
  const onDisk = await listFiles(fs, workTree!, (path) => path === ".git");
  const isWindows = fs.platform?.name === "windows";
  const trees: [prefix: string, id: ObjectId][] = [["", await peel(objects, head, "tree")]];
  for (const [prefix, tree] of trees) {
    for (const entry of decodeTree((await requireObject(objects, tree)).content, hash)) {
      const [path, mode] = [prefix + entry.name, canonicalMode(entry.mode)];
      const [kind, full] = [onDisk.get(path), `${workTree}/${path}`];
      onDisk.delete(path);
      if (mode === FileMode.tree) trees.push([`${path}/`, entry.id]);
      if (mode === FileMode.tree || mode === FileMode.gitlink) continue;
      const { content } = await requireObject(objects, entry.id);
      // Where links cannot be made, a file that holds the target stands for one.
      const isRight =
        kind === "symlink"
          ? mode === FileMode.symlink && (await fs.readlink(full)) === decodeText(content)
          : kind === "file" && equalBytes(await fs.readFile(full), content);
      if (!isRight)
        throw unsound(`the file ${quote(path)} is ${kind ? "not what was committed" : "missing"}`);
      const isProgram = kind === "file" && ((await fs.lstat(full))!.permissions & 0o100) !== 0;
      if (!isWindows && isProgram !== (mode === FileMode.executable))
        throw unsound(`the file ${quote(path)} has the wrong mode`);
    }
  }
  for (const path of onDisk.keys()) throw unsound(`the file ${quote(path)} was never committed`);
}

/** The name on the server of a ref in a clone. */
const upstreamName = (name: string): string => name.replace(/^refs\/remotes\/[^/]+\//, "refs/heads/");

async function compare(store: DirectoryStore, original: Original, habits?: Habits): Promise<Habits> {
  await checkRefNames(store);
  const refs = (await store.refs.list()).filter(({ target }) => target === undefined);
  const head = await store.refs.resolve("HEAD");
  await checkObjects(store, [...refs.map(({ id }) => id), ...(head.id ? [head.id] : [])]);

  const served = new Map(Object.entries(original.refs ?? {}));
  for (const { name, id } of original.refs ? refs : []) {
    const right = served.get(upstreamName(name)) ?? (name === head.name ? original.headId : undefined);
    if (id !== right && !name.endsWith("/HEAD"))
      throw unsound(
        `its ${quote(name)} is ${id}, and ${right ? `not ${right}` : "the server has no such ref"}`,
      );
  }
  const kept = new Set(refs.map(({ name }) => upstreamName(name)));
  const lost = (namespace: string): string | undefined =>
    [...served.keys()].find((name) => name.startsWith(namespace) && !kept.has(name));
  for (const name of habits?.namespaces.flatMap((namespace) => lost(namespace) ?? []) ?? [])
    throw unsound(`it lacks the ref ${quote(name)}`);

  if (original.headId && head.id !== original.headId)
    throw unsound(`its HEAD is ${head.id ?? "unborn"}, and not ${original.headId}`);
  if (habits?.followsHead && original.headBranch && head.name !== original.headBranch)
    throw unsound(`its HEAD is on ${quote(head.name)}, and not on ${quote(original.headBranch)}`);

  const hasFiles = store.workTree !== undefined && (await store.fs.readdir(store.workTree)).length > 1;
  const checksOut = habits?.checksOut ?? hasFiles;
  if (checksOut && original.hasPlainFiles && head.id) {
    if (store.workTree === undefined) throw unsound("it has no work tree");
    await checkFiles(store, head.id);
  }
  const namespaces = ["refs/heads/", "refs/tags/"].filter((namespace) => !lost(namespace));
  return { namespaces, followsHead: head.name === original.headBranch, checksOut };
}

/** Says what is wrong with a clone, bare or not; or, if nothing is, what the client kept. */
export async function checkClone(
  fs: FileSystem,
  directory: string,
  original: Original,
  habits?: Habits,
): Promise<Habits | string> {
  let store: DirectoryStore | undefined;
  try {
    const location = await findRepository(fs, directory);
    if (!location) return NO_REPOSITORY;
    const warnings: string[] = [];
    store = await openStore(fs, location, { onWarning: (message) => warnings.push(message) });
    const seen = await compare(store, original, habits);
    return warnings[0] ?? seen;
  } catch (error) {
    if (!isGitError(error)) throw error;
    return error.message;
  } finally {
    await store?.close();
  }
}
