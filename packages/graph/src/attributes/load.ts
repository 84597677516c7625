import { type Config, type Environment, parseBoolean } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { Attributes } from "./lookup.ts";
import { readRuleFile, userRuleFile, withoutMark } from "./rule-files.ts";

export type AttributesReader = (path: string) => Promise<Uint8Array | undefined>;

export interface AttributePlaces {
  /** Without one, there are no files but those that `attributes` reads. */
  fs: FileSystem | undefined;
  config: Config;
  /** Says where the user's own attributes file is. */
  env?: Environment;
  /** Holds `info/attributes`. */
  commonDir?: string;
  /** Where the `.gitattributes` files are: in this work tree, or in blobs that a function reads by path. */
  attributes: string | AttributesReader | undefined;
}

const NONE: Attributes = { of: async () => new Map(), forgetAllBut() {} };

export async function loadAttributes({
  fs,
  config,
  env = {},
  commonDir,
  attributes: source,
}: AttributePlaces): Promise<Attributes> {
  const read = async (path: string | undefined): Promise<Uint8Array | undefined> =>
    fs && path ? withoutMark(await ifExists(fs.readFile(path))) : undefined;
  const fromWorkTree: AttributesReader = async (path) =>
    fs && source !== undefined ? readRuleFile(fs, `${source}/${path}`) : undefined;
  const files = {
    system: parseBoolean(env.GIT_ATTR_NOSYSTEM ?? "")
      ? undefined
      : await read(
          (fs?.platform?.systemConfigs?.(env) ?? ["/etc/gitconfig"]).at(-1)?.replace(/config$/, "attributes"),
        ),
    global: await read(userRuleFile(config, env, "attributes")),
    info: await read(commonDir && `${commonDir}/info/attributes`),
  };
  if (source === undefined && !Object.values(files).some(Boolean)) return NONE;
  return new (await import("./lookup.ts")).LayeredAttributes({
    ...files,
    read: typeof source === "function" ? source : fromWorkTree,
    ignoreCase: config.getBoolean("core.ignoreCase") ?? false,
  });
}
