import { concatBytes, quote, type RandomAccessFile } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { overriding } from "@packwire/fs/internal";
import type { RepositoryLocation } from "./location.ts";

/** By a file's path from the git directory, while it is being written. */
const COMPONENTS = {
  "loose-object": /^objects\/(?:[^/]+\/)?tmp_obj_/,
  "commit-graph": /^objects\/info\/(?:commit-graph|tmp_)/,
  "pack-metadata": /^objects\/.*(?:tmp_idx_|\.(?:idx|rev|bitmap|mtimes)$|multi-pack-index)/,
  pack: /^objects\/(?:[^/]+\/)?pack\//,
  reference: /^(?:refs\/|reftable\/|[A-Z_]*HEAD\.|packed-refs\.)/,
  index: /^index\.lock$/,
};
type Component = keyof typeof COMPONENTS;

const ALL = Object.keys(COMPONENTS) as Component[];
const GROUPS: Readonly<Record<string, readonly Component[]>> = {
  ...Object.fromEntries(ALL.map((name) => [name, [name]])),
  objects: ["loose-object", "pack"],
  "derived-metadata": ["pack-metadata", "commit-graph"],
  committed: ["loose-object", "pack", "reference"],
  added: ["loose-object", "pack", "reference", "index"],
  all: ALL,
};
/** Each write of such a file waits for the drive, so small ones are joined. */
const LARGEST_WRITE = 4 * 2 ** 20;

/** `core.fsync` changes a default, as in git, but ours is `all`. */
function unsyncedComponents(
  config: Config,
  onWarning: ((message: string) => void) | undefined,
): Set<Component> {
  const [removed, added] = [new Set<Component>(), new Set<Component>()];
  const words =
    config
      .find("core.fsync")
      .at(-1)
      ?.value?.match(/[^\s,]+/g) ?? [];
  for (const [index, word] of words.entries()) {
    // Git knows `none` only as the last word.
    const name = word === "none" && index === words.length - 1 ? "all" : word.replace(/^-/, "");
    if (!Object.hasOwn(GROUPS, name)) onWarning?.(`ignoring unknown core.fsync component ${quote(word)}`);
    else for (const component of GROUPS[name]!) (name === word ? added : removed).add(component);
  }
  if (config.getBoolean("core.fsyncObjectFiles")) added.add("loose-object");
  return new Set([...removed].filter((component) => !added.has(component)));
}

/** For a file that is only appended to. Its `sync` ends once the drive has it all, and does not empty the drive's cache. */
function joiningWrites(file: RandomAccessFile): RandomAccessFile {
  let waiting: Uint8Array[] = [];
  let size = 0;
  async function sync(): Promise<void> {
    const bytes = concatBytes(waiting);
    [waiting, size] = [[], 0];
    await file.write(bytes);
  }
  const write = async (bytes: Uint8Array): Promise<void> => {
    waiting.push(Uint8Array.from(bytes));
    size += bytes.length;
    if (size >= LARGEST_WRITE) await sync();
  };
  return overriding(file, { write, sync });
}

/**
 * The file system as `core.fsync` and `core.fsyncMethod` would have it. In a batch, a loose object is written through to the
 * drive, and the one full flush comes when a ref or the index is about to name it. That is the default on macOS, where a
 * flush takes tens of milliseconds.
 */
export function withFlushing(
  fs: FileSystem,
  { gitDir, commonDir, objectDir }: RepositoryLocation,
  config: Config,
  onWarning?: (message: string) => void,
): FileSystem {
  const unsynced = unsyncedComponents(config, onWarning);
  const usual = fs.platform?.name === "macos" ? "batch" : "fsync";
  const given = config.find("core.fsyncMethod").at(-1)?.value ?? usual;
  const method = ["fsync", "batch", "writeout-only"].includes(given) ? given : usual;
  if (method !== given) onWarning?.(`ignoring unknown core.fsyncMethod value ${quote(given)}`);
  let isFlushOwed = false;

  function componentOf(path: string): Component | undefined {
    const top = [objectDir, gitDir, commonDir].find((directory) => path.startsWith(`${directory}/`));
    const inside = top && (top === objectDir ? "objects/" : "") + path.slice(top.length + 1);
    return inside ? ALL.find((name) => COMPONENTS[name].test(inside)) : undefined;
  }

  const open: FileSystem["open"] = async (path, mode, permissions) => {
    const component = mode === "read" ? undefined : componentOf(path);
    if (!component) return fs.open(path, mode, permissions);
    const isWanted = !unsynced.has(component);
    if (component === "loose-object" && isWanted && method !== "fsync" && fs.createWrittenThrough) {
      isFlushOwed ||= method === "batch";
      return joiningWrites(await fs.createWrittenThrough(path, permissions));
    }
    const file = await fs.open(path, mode, permissions);
    if (isWanted) return file;
    const mayOwe = component === "reference" || component === "index";
    return overriding(file, { sync: async () => (mayOwe && isFlushOwed ? file.sync() : undefined) });
  };
  return overriding(fs, { open });
}
