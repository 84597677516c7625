// A fetch or a push never goes into submodules. One that is asked to is refused, wherever that would matter.

import { GitError, quote } from "@packwire/bytes";
import { Config, ConfigFile } from "@packwire/config";
import { diffTrees } from "@packwire/diff";
import { ifExists } from "@packwire/fs/internal";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { inDirectory } from "@packwire/store/internal";
import { History, walkCommits } from "@packwire/walk";

const GITLINK = 0o160000;

/** The paths of the submodules that are checked out, by name. */
async function populatedSubmodules(store: Store): Promise<Map<string, string>> {
  const { fs, workTree } = inDirectory(store) ?? {};
  if (!fs || workTree === undefined) return new Map();
  const content = await ifExists(fs.readFile(`${workTree}/.gitmodules`));
  const modules = new Config(new ConfigFile(content, "file '.gitmodules'").entries);
  const found = new Map<string, string>();
  for (const name of modules.subsections("submodule")) {
    const path = modules.get(`submodule.${name}.path`);
    if (path && (await fs.lstat(`${workTree}/${path}/.git`))) found.set(name, path);
  }
  return found;
}

/** Of a command's own setting and `submodule.recurse`, the one that comes later counts. */
function recursionKey(config: Config, command: string): string {
  const own = `${command}.recursesubmodules`;
  const last = config.entries.findLast(({ key }) => key === own || key === "submodule.recurse");
  return last?.key === "submodule.recurse" ? last.key : `${command}.recurseSubmodules`;
}

function refusal(command: string, cause: string, what: string): GitError {
  return new GitError("unsupported", `${command} does not support ${quote(cause)}, which ${what}`);
}

export async function refuseFetchingSubmodules(
  store: Store,
  config: Config,
  given: boolean | undefined,
): Promise<void> {
  if (given === false || !(given || config.entries.some(({ key }) => /recurse(?:submodules)?$/.test(key))))
    return;
  const general = recursionKey(config, "fetch");
  for (const [name, path] of await populatedSubmodules(store)) {
    const key = config.find(general).length > 0 ? general : `submodule.${name}.fetchRecurseSubmodules`;
    if (given || config.getBooleanOr(key, "on-demand") === true)
      throw refusal("fetch", given ? "--recurse-submodules" : key, `would fetch in ${quote(path)} too`);
  }
}

/** `range` is what is about to be pushed. */
export async function refusePushingSubmodules(
  store: Store,
  config: Config,
  given: boolean | undefined,
  range: { include: readonly ObjectId[]; exclude: readonly ObjectId[] },
): Promise<void> {
  const key = recursionKey(config, "push");
  const mode = given ?? config.getBooleanOr(key, "check", "on-demand", "only");
  const cause = given ? "--recurse-submodules" : key;
  if (mode === "only") throw refusal("push", cause, "would push nothing but submodules");
  if (!mode || (await populatedSubmodules(store)).size === 0) return;
  const history = await History.of(store);
  const exclude: ObjectId[] = [];
  for (const id of range.exclude) if (await store.objects.has(id)) exclude.push(id);
  for await (const { id, parents } of walkCommits(history, { ...range, exclude })) {
    for (const { path, after } of await diffTrees(store.objects, parents[0], id)) {
      if (after?.mode === GITLINK)
        throw refusal("push", cause, `would see to it that ${quote(path)} is pushed first`);
    }
  }
}
