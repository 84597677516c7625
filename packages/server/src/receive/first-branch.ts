import { isGitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { Store } from "@packwire/store";
import { PROVISIONAL } from "@packwire/store/internal";
import type { RefChange } from "../options.ts";

const USUAL = ["refs/heads/main", "refs/heads/master"];

export const awaitsBranch = (config: Config): boolean => config.get(PROVISIONAL) !== undefined;

/** Whether only large files have come so far, so that to a push it is as if it did not exist. */
export const awaitsHash = async (store: Store, config: Config): Promise<boolean> =>
  config.get(PROVISIONAL) === "hash" && (await store.refs.list()).length === 0;

/** Whether another push has settled the hash otherwise, since the store was opened. */
export const hasOtherHash = (store: Store, config: Config): boolean =>
  (config.get("extensions.objectformat") ?? store.hash) !== store.hash;

/** Puts a new repository's `HEAD` on one of the first branches that it gets, unless it is on one already. */
export async function adoptFirstBranch(store: Store, made: readonly RefChange[]): Promise<void> {
  const branches = made
    .filter(({ name, newId }) => newId && name.startsWith("refs/heads/"))
    .map(({ name }) => name);
  const target = USUAL.find((name) => branches.includes(name)) ?? branches[0];
  if (target === undefined) return;
  const { name, id } = await store.refs.resolve("HEAD");
  if (!id) {
    const expectedTarget = name === "HEAD" ? undefined : name;
    await store.refs.update([{ name: "HEAD", value: { target }, expectedTarget }]).catch((error) => {
      // Another first push has chosen.
      if (!isGitError(error, "stale-ref")) throw error;
    });
  }
  if (awaitsBranch(await store.readConfig()))
    await store.editConfig((file) => void file.unsetAll(PROVISIONAL));
}
