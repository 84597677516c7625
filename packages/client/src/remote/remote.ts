import { GitError, quote } from "@packwire/bytes";
import { Config } from "@packwire/config";
import { isValidRefName } from "@packwire/object";
import { parseRefspec, type Refspec } from "@packwire/refs";
import { promisorRemotes } from "./promisor.ts";

/** What the configuration says of a remote, or of a URL that is given in the place of one. */
export interface Remote {
  /** Undefined for a URL. */
  readonly name: string | undefined;
  /** With `insteadOf` applied. A fetch uses the first. */
  readonly urls: readonly [string, ...string[]];
  /** A push goes to each. */
  readonly pushUrls: readonly string[];
  readonly fetch: readonly Refspec[];
  readonly push: readonly Refspec[];
  readonly mirror: boolean;
  /** True for all, false for none, and undefined for those that point into the history. */
  readonly tags: boolean | undefined;
  readonly prune: boolean;
  readonly pruneTags: boolean;
  /** Whether it promises the objects that a partial clone lacks. */
  readonly promisor: boolean;
  readonly filter: string | undefined;
}

/** The URL with its longest prefix that some `url.<base>.<setting>` lists replaced by that base. */
function rewrite(config: Config, url: string, setting: string): string | undefined {
  let best: { base: string; prefix: string } | undefined;
  for (const base of config.subsections("url")) {
    for (const prefix of config.getAll(`url.${base}.${setting}`)) {
      if (url.startsWith(prefix) && prefix.length > (best?.prefix.length ?? -1)) best = { base, prefix };
    }
  }
  return best && best.base + url.slice(best.prefix.length);
}

/** The values of a setting in which an empty one clears those before it. */
export function settingList(config: Config, key: string): string[] {
  const values = config.getAll(key);
  return values.slice(values.lastIndexOf("") + 1);
}

export function readRemote(config: Config, nameOrUrl: string): Remote {
  const nameless = config.entries.find(({ key }) => /^branch\.\.[^.]*$/.test(key));
  if (nameless) throw new GitError("invalid-config", `bad config variable ${quote(nameless.key)}`);
  const name = config.subsections("remote").includes(nameOrUrl) ? nameOrUrl : undefined;
  const own = new Config(name === undefined ? [] : config.entries);
  const key = (setting: string): string => `remote.${name}.${setting}`;
  const listed = (setting: string): string[] => settingList(own, key(setting));
  const flag = (setting: string): boolean =>
    own.getBoolean(key(setting)) ?? config.getBoolean(`fetch.${setting}`) ?? false;
  const usual = (url: string): string => rewrite(config, url, "insteadOf") ?? url;

  const [first = nameOrUrl, ...others] = listed("url");
  const explicit = listed("pushurl").map(usual);
  const rewritten = [first, ...others].flatMap((url) => rewrite(config, url, "pushInsteadOf") ?? []);
  const urls: Remote["urls"] = [usual(first), ...others.map(usual)];
  const promisor = name !== undefined && promisorRemotes(config).includes(name);
  const tagOption = own.get(key("tagOpt"));
  return {
    name,
    urls,
    pushUrls: explicit.length > 0 ? explicit : rewritten.length > 0 ? rewritten : urls,
    fetch: own.getAll(key("fetch")).map((text) => parseRefspec(text)),
    push: own.getAll(key("push")).map((text) => parseRefspec(text, "push")),
    mirror: own.getBoolean(key("mirror")) ?? false,
    tags: tagOption === "--tags" ? true : tagOption === "--no-tags" ? false : undefined,
    prune: flag("prune"),
    pruneTags: flag("pruneTags"),
    promisor,
    filter: promisor ? own.get(key("partialCloneFilter")) : undefined,
  };
}

export function checkRemoteName(name: string): void {
  if (!isValidRefName(`refs/remotes/${name}/x`))
    throw new GitError("invalid-argument", `${quote(name)} is not a valid remote name`);
}
