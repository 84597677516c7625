import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { mapRef, parseRefspec, type Refspec } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { currentBranch, defaultRemote } from "../remote/defaults.ts";
import type { Remote } from "../remote/remote.ts";
import { findNamed } from "./matching.ts";
import type { PushToOptions } from "./options.ts";

/** What to push, with the configuration's defaults filled in. */
export interface PushChoice {
  readonly refspecs: readonly Refspec[];
  /** Set by `push.autoSetupRemote`. */
  readonly setUpstream: boolean;
}

export async function chooseRefspecs(
  store: Store,
  config: Config,
  remote: Remote,
  options: PushToOptions,
): Promise<PushChoice> {
  const { refspecs = [], all, tags, mirror = remote.mirror } = options;
  if ((mirror || all) && (refspecs.length > 0 || tags || (mirror && all))) {
    throw new GitError(
      "invalid-argument",
      `${mirror ? "a mirror push" : "pushing all branches"} cannot be combined with other refs`,
    );
  }
  const mode = config.get("push.default") ?? "simple";
  const local = new Set(refspecs.length > 0 ? (await store.refs.list()).map(({ name }) => name) : []);

  /** A lone name goes where the configuration would send it. */
  function complete(refspec: Refspec): Refspec {
    const name =
      refspec.destination === undefined && !refspec.negative
        ? findNamed(refspec.source, local, "src")
        : undefined;
    if (!name) return refspec;
    const [mapping] = mapRef(remote.push, name);
    if (mapping?.destination) return { ...refspec, ...mapping, force: refspec.force || mapping.force };
    const section = `branch.${name.slice("refs/heads/".length)}`;
    const follows =
      name.startsWith("refs/heads/") &&
      /^(?:upstream|tracking)$/.test(mode) &&
      config.get(`${section}.remote`);
    const merges = follows ? config.getAll(`${section}.merge`) : [];
    return merges.length === 1 ? { ...refspec, source: name, destination: merges[0] } : refspec;
  }

  const texts = [
    ...refspecs,
    ...(mirror ? ["+refs/*"] : []),
    ...(all ? ["refs/heads/*"] : []),
    ...(tags ? ["refs/tags/*"] : []),
  ];
  if (texts.length > 0)
    return { refspecs: texts.map((text) => complete(parseRefspec(text, "push"))), setUpstream: false };
  if (remote.push.length > 0) return { refspecs: remote.push, setUpstream: false };
  return byDefault(store, config, remote, mode);
}

/** `push.default`. */
async function byDefault(store: Store, config: Config, remote: Remote, mode: string): Promise<PushChoice> {
  const refusal = (message: string): GitError => new GitError("invalid-argument", message);
  if (mode === "matching") return { refspecs: [parseRefspec(":", "push")], setUpstream: false };
  if (!/^(?:simple|current|upstream|tracking)$/.test(mode))
    throw refusal(`no refspec was given, and push.default is ${quote(mode)}`);
  const branch = await currentBranch(store);
  if (branch === undefined) throw refusal("you are not currently on a branch: say what to push");

  const source = `refs/heads/${branch}`;
  const merges = config.getAll(`branch.${branch}.merge`);
  const setUpstream = merges.length === 0 && config.getBoolean("push.autoSetupRemote") === true;
  const home = await defaultRemote(store, "fetch").catch(() => undefined);
  const isHome = home === (remote.name ?? remote.urls[0]);
  let destination = source;
  if (mode !== "current" && (isHome || mode !== "simple") && !setUpstream) {
    if (!isHome)
      throw refusal(`this remote is not the upstream of the branch ${quote(branch)}: say what to push`);
    if (merges.length !== 1)
      throw refusal(
        `the current branch ${quote(branch)} has ${merges.length ? "several upstream branches" : "no upstream branch"}`,
      );
    destination = merges[0]!;
    if (mode === "simple" && destination !== source)
      throw refusal(`the upstream of ${quote(branch)} has another name: say where to push it`);
  }
  return { refspecs: [{ source, destination, force: false, negative: false }], setUpstream };
}
