import type { Config } from "@packwire/config";
import type { FsckOptions } from "@packwire/object";
import type { IdSet } from "@packwire/oid";
import type { Ref, Store } from "@packwire/store";
import { asEmptyTree, findAlternates, inDirectory, readFsckSettings } from "@packwire/store/internal";
import { listPackFiles, readPackIds } from "../directory/object-files.ts";
import { forEachWorkTree, isPartialClone } from "../roots.ts";
import { checkAidFiles, checkObjectFiles, checkStoredObjects } from "./files.ts";
import { damaged, type Finding } from "./finding.ts";
import { type Head, indexHeads, refHeads, reflogHeads } from "./heads.ts";
import { checkRefStorage } from "./refs.ts";
import { Survey } from "./survey.ts";

export interface FsckRepositoryOptions extends Pick<FsckOptions, "strict" | "severities"> {
  /** Checks only that what is reachable is there. */
  connectivityOnly?: boolean;
  /** Whether what only a reflog names counts as reachable. Default: true. */
  reflogs?: boolean;
  /** Whether to check how the refs are stored. Default: true. */
  references?: boolean;
  /** Starts from these, in place of the refs, the reflogs and the indexes. */
  heads?: readonly Pick<Ref, "name" | "id">[];
  /** Starts from the indexes, even with `heads`. */
  cache?: boolean;
  /** Gives each reachable object that is reported a `name`, such as `refs/heads/main~2:src/`. */
  nameObjects?: boolean;
  /** Lists the commits that have no parent. */
  root?: boolean;
  /** Lists the annotated tags. */
  tags?: boolean;
  signal?: AbortSignal;
}

/** Every work tree's heads, in the order that git takes them. What is wrong with the refs goes to `findings`. */
async function listHeads(given: Store, options: FsckRepositoryOptions, findings: Finding[]): Promise<Head[]> {
  const { heads, references = true, reflogs = true, cache } = options;
  const found: Record<"refs" | "reflogs" | "indexes", Head[]> = {
    refs: (heads ?? []).map(({ name, id }) => ({ id, kind: "ref", source: name, name })),
    reflogs: [],
    indexes: [],
  };
  const broken = new Set<string>();
  const onWarning = (message: string): void =>
    void (/^ignoring (?:broken )?ref/.test(message) && broken.add(message.replace(/^ignoring /, "")));
  const collect = async (into: Head[], more: AsyncIterable<Head>): Promise<void> => {
    for await (const head of more) into.push(head);
  };
  const store = inDirectory(given);
  if (!store) {
    const vantage = { view: given, isCurrent: true, prefix: "" };
    if (!heads) await collect(found.refs, refHeads(vantage));
    if (!heads && reflogs) await collect(found.reflogs, reflogHeads(vantage));
    return Object.values(found).flat();
  }
  await forEachWorkTree(store, { onWarning }, async (view) => {
    const linked = view.gitDir.slice(store.commonDir.length + 1);
    const isCurrent = view.gitDir === store.gitDir;
    const vantage = { view, isCurrent, prefix: isCurrent ? "" : `${linked || "main-worktree"}/` };
    try {
      if (references) findings.push(...(await checkRefStorage(view, linked && `${linked}/`, options)));
      if (!heads) await collect(found.refs, refHeads(vantage));
      if (!heads && reflogs) await collect(found.reflogs, reflogHeads(vantage));
    } catch (error) {
      findings.push(damaged("ref", view.gitDir, error));
    }
    const index = `${view.gitDir}/index`;
    const shown = index.startsWith(`${store.workTree}/`) ? index.slice(store.workTree!.length + 1) : index;
    if (!heads || cache) await collect(found.indexes, indexHeads(vantage, shown));
  });
  for (const message of broken) findings.push({ kind: "missing", severity: "error", message });
  return Object.values(found).flat();
}

/** In a partial clone, the remote promises whatever its packs link to. Only a directory says which those are. */
async function findPromised(store: Store, config: Config): Promise<IdSet> {
  const survey = new Survey(store, { connectivityOnly: true });
  const directory = inDirectory(store);
  if (directory) {
    for (const pack of await listPackFiles(directory))
      for (const id of pack.isPromisor ? await readPackIds(directory, pack) : []) await survey.visit(id);
  } else if (isPartialClone(config)) for await (const id of store.objects.list()) await survey.visit(id);
  return survey.named;
}

function badHead({ id, kind, source }: Head): Finding {
  if (kind === "ref" || kind === "reflog") {
    const message = `${source}: invalid ${kind === "ref" ? "sha1 pointer" : "reflog entry"} ${id}`;
    return { kind: "missing", severity: "error", id, message };
  }
  return {
    kind: "damaged",
    severity: "error",
    part: "ref",
    id,
    message: `${id}: invalid sha1 pointer in ${kind} of ${source}`,
  };
}

async function addHeads(
  { objects }: Store,
  heads: readonly Head[],
  survey: Survey,
  promised: IdSet,
): Promise<void> {
  for (const head of heads) {
    const { id, kind, source, name } = head;
    const known = kind === "reflog" ? survey.describe(id).type : kind === "entry" ? "blob" : undefined;
    const type = known ?? (await objects.readHeader(id).catch(() => undefined))?.type;
    if (type) survey.addHead(id, type, name);
    else if (!promised.has(id)) survey.findings.push(badHead(head));
    if (type && type !== "commit" && kind === "ref" && /^HEAD$|^refs\/heads\//.test(source))
      survey.findings.push({
        kind: "damaged",
        severity: "error",
        part: "ref",
        message: `${source}: not a commit`,
      });
  }
}

/** As `git fsck`: every object is hashed and checked, and all that refs, reflogs and indexes reach has to be there. */
export async function* fsck(store: Store, given: FsckRepositoryOptions = {}): AsyncIterable<Finding> {
  const { objects, hash } = store;
  const config = await store.readConfig();
  const settings = await readFsckSettings(store, config, "fsck");
  const options = { ...given, ...settings, severities: { ...settings.severities, ...given.severities } };

  const directory = inDirectory(store);
  if (directory) {
    const { fs, objectDir } = directory;
    for (const path of [objectDir, ...(await findAlternates(fs, objectDir, [], undefined))]) {
      const place = { ...directory, objectDir: path };
      if (!options.connectivityOnly) yield* checkObjectFiles(place, options.signal);
      yield* checkAidFiles(place, config, options.connectivityOnly);
    }
  } else if (!options.connectivityOnly) yield* checkStoredObjects(objects, options.signal);

  const survey = new Survey(store, { ...options, shallow: new Set(await store.readShallow()) });
  const { named, findings } = survey;
  const heads = await listHeads(store, options, findings);
  const promised = await findPromised(store, config);
  await addHeads(store, heads, survey, promised);
  for (const id of survey.unvisited()) {
    const isThere = await survey.visit(id);
    // The empty tree can always be read, but git wants it stored all the same.
    const isStored = isThere && (!asEmptyTree(id, hash) || (await objects.findByPrefix(id)).length > 0);
    if (!isStored && !promised.has(id)) {
      const about = survey.describe(id);
      const from = isThere ? undefined : survey.linkerOf(id);
      findings.push({
        kind: "missing",
        severity: "error",
        ...about,
        from,
        message: `missing ${about.type} ${id}`,
      });
    }
    if (findings.length > 0) yield* findings.splice(0);
  }

  const reachable = named.size;
  const unused: Required<Pick<Finding, "id" | "type">>[] = [];
  for await (const id of objects.list()) {
    const position = named.indexOf(id);
    const type = (position < 0 || position >= reachable) && (await survey.visit(id));
    if (type) unused.push({ id, type });
  }
  yield* findings;
  for (const { id, type } of unused) {
    const kind = named.has(id) ? "unreachable" : "dangling";
    yield { kind, severity: "info", id, type, message: `${kind} ${type} ${id}` };
  }
}
