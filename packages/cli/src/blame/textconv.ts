import { diffDriver } from "@packwire/diff/internal";
import type { FileVersion } from "@packwire/walk";
import type { Context } from "../context.ts";

/** What a path's program makes of a version, or of the `file` that holds it. Undefined if the path has none. */
type Textconv = (path: string, version: FileVersion, file?: string) => Promise<Uint8Array | undefined>;

/** Undefined if no program is configured. */
export async function textconvOf(context: Context): Promise<Textconv | undefined> {
  const config = await context.config();
  if (!config.entries.some(({ key }) => key.endsWith(".textconv"))) return undefined;
  const [{ convertToText }, { openWorking }, { openAttributes }] = await Promise.all([
    import("../diff/programs.ts"),
    import("../work-tree/workspace.ts"),
    import("@packwire/worktree/internal"),
  ]);
  const [store, { filters }] = await openWorking(context);
  const converter = await openAttributes(store, context);
  const setting = { cwd: store.workTree, env: context.env, blobs: store.objects, filters, converter };
  return async (path, version, file) => {
    const { textconv } = diffDriver(config, (await converter.attributesOf(path)).get("diff"));
    return textconv
      ? convertToText(setting, textconv, { path: file ?? path, version, isLive: file !== undefined })
      : undefined;
  };
}
