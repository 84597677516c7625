import { GitError } from "@packwire/bytes";

type Ssh2 = typeof import("ssh2");

let loaded: Ssh2 | undefined;

/** Where this code may be. A CommonJS bundle has only the first, and webpack fixes the second when it builds. */
function ownPaths(): (string | undefined)[] {
  return [typeof __filename === "string" ? __filename : undefined, import.meta.url, process.argv[1]];
}

/**
 * ssh2, if it is installed. Bundlers fail on its native add-ons, so it is loaded in a way that none of them follows, and
 * a bundle finds it in the `node_modules` beside or above it.
 */
export function findSsh2(): Ssh2 | undefined {
  if (loaded) return loaded;
  const { createRequire } = process.getBuiltinModule("node:module");
  for (const path of ownPaths()) {
    if (!path || !/^(?:file:|[/\\]|[a-z]:)/i.test(path)) continue;
    const load = createRequire(path);
    try {
      load.resolve("ssh2");
    } catch {
      continue;
    }
    loaded = load("ssh2") as Ssh2;
    break;
  }
  return loaded;
}

export function loadSsh2(): Ssh2 {
  const ssh2 = findSsh2();
  if (ssh2) return ssh2;
  throw new GitError("unsupported", "SSH needs the package ssh2, which is not installed beside this program");
}
