import type { DirectoryStore } from "@packwire/store";
import { asReplaced } from "@packwire/walk/internal";
import type { Filter, WorkTreeOptions } from "@packwire/worktree";
import { lazyFilter } from "@packwire/worktree/internal";
import type { Context } from "../context.ts";
import { runHook } from "../programs/hooks.ts";

/** Most repositories have no large files, and need none of the code for fetching them. */
function lazyLfsFilter(store: DirectoryStore, context: Context): Filter {
  return lazyFilter(async () => {
    const [{ lfsFilterFor }, { connecting }] = await Promise.all([
      import("packwire/internal"),
      import("../remotes/connection.ts"),
    ]);
    return lfsFilterFor(store, connecting(context, "lfs"));
  });
}

/** The repository, which fetches what it lacks if it is a partial clone, and the options for working in it. */
export async function openWorking(context: Context): Promise<[DirectoryStore, WorkTreeOptions]> {
  const { env, signal } = context;
  const store = await asReplaced({ ...(await context.store()), objects: await context.objects() }, env);
  const config = await context.config();
  const configured = config.subsections("filter").every((name) => name === "lfs")
    ? undefined
    : (await import("@packwire/worktree/node")).configuredFilters(config, {
        cwd: store.workTree,
        env,
        signal,
      });
  const filters = { ...configured, lfs: lazyLfsFilter(store, context) };
  async function onIndexWritten({ filesUpdated }: { filesUpdated: boolean }): Promise<void> {
    await runHook(context, "post-index-change", [filesUpdated ? "1" : "0", "0"]);
  }
  return [
    store,
    { ...context.storeOptions, signal, filters, onIndexWritten, keepDirectory: await context.prefix() },
  ];
}
