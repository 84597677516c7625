import { GitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { isFullRefName, mapRef } from "@packwire/refs";
import type { Store } from "@packwire/store";
import type { Remote } from "./remote.ts";

/** The short name of the branch that `HEAD` is on. */
export async function currentBranch({ refs }: Pick<Store, "refs">): Promise<string | undefined> {
  return /^refs\/heads\/(.*)$/s.exec((await refs.resolve("HEAD")).name)?.[1];
}

/** The remote that git would use if none were named. Fails with `not-found` if there is none. */
export async function defaultRemote(store: Store, direction: "fetch" | "push"): Promise<string> {
  const name = findDefaultRemote(await store.readConfig(), await currentBranch(store), direction);
  if (name === undefined)
    throw new GitError("not-found", `no remote is configured to ${direction}: name one, or give a URL`);
  return name;
}

export function findDefaultRemote(
  config: Config,
  branch: string | undefined,
  direction: "fetch" | "push",
): string | undefined {
  const setting = (name: string): string | undefined => branch && config.get(`branch.${branch}.${name}`);
  const chosen =
    (direction === "push" ? (setting("pushRemote") ?? config.get("remote.pushDefault")) : undefined) ??
    setting("remote");
  const remotes = config.subsections("remote");
  return chosen ?? (remotes.length === 1 ? remotes[0] : remotes.find((remote) => remote === "origin"));
}

/** The local ref that follows a remote one. */
export function trackingRef(remote: Remote, name: string): string | undefined {
  return mapRef(remote.fetch, name).find(({ destination }) => destination && isFullRefName(destination))
    ?.destination;
}
