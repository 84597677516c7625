import { GitError, isGitError } from "@packwire/bytes";
import { checkpoint, quote } from "@packwire/bytes/internal";
import { streamFile } from "@packwire/fs";
import {
  checkObject,
  type FsckOptions,
  type FsckProblem,
  forEachLink,
  type RawObject,
  readLooseHeader,
  streamLooseContent,
} from "@packwire/object";
import { findSettingsFiles, parseSeverities } from "@packwire/object/internal";
import { hashObjectStream, IdSet, type ObjectId, type ObjectType } from "@packwire/oid";
import { PackIndex } from "@packwire/pack-index";
import { verifyPack } from "@packwire/packfile";
import { type DirectoryStore, requireObject } from "@packwire/store";
import { checkSettingsFile } from "@packwire/store/internal";
import { listLooseFiles, listPackFiles, readPackIds } from "./object-files.ts";
import { listRoots } from "./roots.ts";

export interface Finding {
  /** `damaged` and `missing` are errors, as is `invalid` if its severity says so. The last two kinds are only unused objects. */
  readonly kind: "damaged" | "invalid" | "missing" | "dangling" | "unreachable";
  readonly severity: "error" | "warning" | "info";
  readonly id?: ObjectId;
  readonly type?: ObjectType;
  /** For a `damaged` one: what it is. */
  readonly part?: "object" | "pack" | "ref";
  readonly message: string;
}

export interface FsckRepositoryOptions extends Pick<FsckOptions, "strict" | "severities"> {
  /** Checks only that what is reachable is there. */
  connectivityOnly?: boolean;
  /** Whether what only a reflog names counts as reachable. Default: true. */
  reflogs?: boolean;
  signal?: AbortSignal;
}

function damaged(part: Finding["part"], where: string, error: unknown, id?: ObjectId): Finding {
  if (!isGitError(error) || error.code === "aborted") throw error;
  return { kind: "damaged", severity: "error", part, id, message: `${where}: ${error.message}` };
}

/** Hashes every stored copy of every object. */
async function* checkFiles(store: DirectoryStore, signal: AbortSignal | undefined): AsyncIterable<Finding> {
  const { fs, hash } = store;
  for (const [id, path] of await listLooseFiles(store)) {
    try {
      const { type, size } = await readLooseHeader(streamFile(fs, path));
      const actual = await hashObjectStream(type, size, streamLooseContent(streamFile(fs, path)), hash, {
        signal,
      });
      if (actual !== id) throw new GitError("corrupt-object", `its content has the id ${actual}`);
    } catch (error) {
      if (!isGitError(error, "not-found")) yield damaged("object", quote(path), error, id);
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

/** Visits objects once each, and notes what they link to. */
class Survey {
  /** All that has been named, in the order that it is to be visited. */
  readonly named: IdSet;
  readonly #expected: (ObjectType | undefined)[] = [];
  readonly #store: DirectoryStore;
  readonly #options: FsckRepositoryOptions;
  readonly #shallow: ReadonlySet<ObjectId>;
  readonly #settingsFiles = new Set<string>();

  constructor(store: DirectoryStore, shallow: readonly ObjectId[], options: FsckRepositoryOptions) {
    this.named = new IdSet(store.hash);
    this.#store = store;
    this.#options = options;
    this.#shallow = new Set(shallow);
  }

  name(id: ObjectId, type?: ObjectType): void {
    this.#expected[this.named.add(id)] ??= type;
  }

  expectedType(id: ObjectId): ObjectType | undefined {
    return this.#expected[this.named.indexOf(id)];
  }

  /** Returns the object's type, unless it cannot be read. */
  async visit(id: ObjectId, findings: Finding[]): Promise<ObjectType | undefined> {
    const { objects, hash } = this.#store;
    const expected = this.expectedType(id);
    await checkpoint(this.#options.signal);
    let type: ObjectType | undefined;
    try {
      const object = expected === "blob" || !expected ? undefined : await objects.read(id);
      type = (object ?? (await objects.readHeader(id)))?.type;
      if (type && expected && type !== expected)
        findings.push({
          kind: "invalid",
          severity: "error",
          id,
          type,
          message: `it is named as a ${expected}`,
        });
      if (!type || type === "blob") return type;
      const whole = object ?? (await requireObject(objects, id));
      if (!this.#options.connectivityOnly) await this.#check(id, whole, findings);
      forEachLink(whole, hash, (linked, bytes, offset) => {
        if (linked !== "commit" || !this.#shallow.has(id) || type === "tag")
          this.#expected[this.named.addAt(bytes, offset)] ??= linked;
      });
    } catch (error) {
      findings.push(damaged("object", id, error, id));
    }
    return type;
  }

  async #check(id: ObjectId, object: RawObject, findings: Finding[]): Promise<void> {
    const { objects, hash } = this.#store;
    const report = (
      about: ObjectId,
      type: ObjectType,
      { id: name, severity, message }: FsckProblem,
    ): unknown =>
      severity !== "ignore" &&
      findings.push({
        kind: "invalid",
        severity: severity === "error" ? severity : "warning",
        id: about,
        type,
        message: `${name}: ${message}`,
      });
    for (const problem of checkObject(object, hash, this.#options)) report(id, object.type, problem);
    for (const file of object.type === "tree" ? findSettingsFiles(object.content, hash) : []) {
      if (
        this.#settingsFiles.size === this.#settingsFiles.add(file.kind + file.id).size ||
        !(await objects.has(file.id))
      )
        continue;
      for (const problem of await checkSettingsFile(objects, file, this.#options))
        report(file.id, "blob", problem);
    }
  }
}

/** As `git fsck`: every object is hashed and checked, and all that refs, reflogs and indexes reach has to be there. */
export async function* fsck(
  store: DirectoryStore,
  options: FsckRepositoryOptions = {},
): AsyncIterable<Finding> {
  const { objects } = store;
  if (!options.connectivityOnly) yield* checkFiles(store, options.signal);
  const config = await store.readConfig();
  const own = config.entries.filter(({ key }) => /^fsck\.(?!skiplist$)[^.]*$/.test(key));
  const severities = {
    ...parseSeverities(own.map(({ key, value }) => [key.slice("fsck.".length), value ?? ""])),
    ...options.severities,
  };
  const survey = new Survey(store, await store.readShallow(), { ...options, severities });
  const { named } = survey;
  const findings: Finding[] = [];
  const badRef = (message: string): unknown =>
    findings.push({ kind: "damaged", severity: "error", part: "ref", message });

  for (const { id, kind, name, type } of await listRoots(store, badRef)) {
    if (kind === "reflog" && (options.reflogs === false || named.has(id))) continue;
    const header = kind === "index" ? { type } : await objects.readHeader(id).catch(() => undefined);
    if (header) survey.name(id, header.type);
    else
      findings.push({
        kind: "missing",
        severity: "error",
        id,
        message: `${quote(name)}: invalid ${kind === "ref" ? "pointer" : "reflog entry"} ${id}`,
      });
    if (header && kind === "ref" && header.type !== "commit" && /^HEAD$|^refs\/heads\//.test(name))
      badRef(`${quote(name)} is not a commit`);
  }
  // In a partial clone, the remote promises whatever its packs link to.
  const promised = new Survey(store, [], { connectivityOnly: true });
  for (const pack of await listPackFiles(store))
    for (const id of pack.isPromisor ? await readPackIds(store, pack) : []) await promised.visit(id, []);

  for (let next = 0; next < named.size; next++) {
    const id = named.at(next)!;
    const type = survey.expectedType(id);
    if (!(await survey.visit(id, findings)) && !promised.named.has(id))
      findings.push({ kind: "missing", severity: "error", id, type, message: `missing ${type} ${id}` });
    if (findings.length > 0) yield* findings.splice(0);
  }
  const reachable = named.size;
  const unused: [ObjectId, ObjectType][] = [];
  for await (const id of objects.list()) {
    const position = named.indexOf(id);
    const type = (position < 0 || position >= reachable) && (await survey.visit(id, findings));
    if (type) unused.push([id, type]);
  }
  yield* findings;
  for (const [id, type] of unused) {
    const kind = named.has(id) ? "unreachable" : "dangling";
    yield { kind, severity: "info", id, type, message: `${kind} ${type} ${id}` };
  }
}
