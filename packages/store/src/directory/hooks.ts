import { expandPath } from "@packwire/config/internal";
import { fromDirectory } from "./location.ts";
import type { DirectoryStore } from "./open.ts";

/** The path of a hook script, if there is one that can be run. */
export async function findHook(store: DirectoryStore, name: string): Promise<string | undefined> {
  const configured = (await store.readConfig()).get("core.hooksPath");
  const home = globalThis.process?.env.HOME;
  const directory =
    configured === undefined
      ? `${store.commonDir}/hooks`
      : fromDirectory(
          /receive|update/.test(name) ? store.gitDir : (store.workTree ?? store.gitDir),
          expandPath(configured, home),
        );
  const stat = await store.fs.stat(`${directory}/${name}`);
  return stat?.kind === "file" && stat.permissions & 0o111 ? `${directory}/${name}` : undefined;
}
