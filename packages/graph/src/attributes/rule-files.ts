import { decodeText } from "@packwire/bytes";
import { type Config, type Environment, expandPath } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";

// What `.gitignore` and `.gitattributes` have in common.

/** Git skips a byte order mark in a file on disk, but not in a blob. */
export function withoutMark(file: Uint8Array | undefined): Uint8Array | undefined {
  return file && decodeText(file.subarray(0, 3)) === "\ufeff" ? file.subarray(3) : file;
}

/** A file of rules in the work tree. Git does not follow one that is a link. */
export async function readRuleFile(fs: FileSystem, path: string): Promise<Uint8Array | undefined> {
  return (await fs.lstat(path))?.kind === "file" ? withoutMark(await ifExists(fs.readFile(path))) : undefined;
}

/** Where the user's own rules are. */
export function userRuleFile(
  config: Config,
  env: Environment,
  kind: "attributes" | "ignore",
): string | undefined {
  const configured = config.get(kind === "ignore" ? "core.excludesFile" : "core.attributesFile");
  const xdg = env.XDG_CONFIG_HOME || (env.HOME && `${env.HOME}/.config`);
  return configured === undefined ? xdg && `${xdg}/git/${kind}` : expandPath(configured, env.HOME);
}
