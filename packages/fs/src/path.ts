export const IS_WINDOWS: boolean = /* @__PURE__ */ (() => globalThis.process?.platform === "win32")();
/** On Windows, a share is a root too. Elsewhere a path may start with two slashes by accident. */
const ROOT = IS_WINDOWS ? /^(?:\/\/[^/]+\/[^/]+\/?|(?:[a-z]:)?\/)/i : /^(?:[a-z]:)?\//i;

/** What separates the paths in a variable such as `PATH`. */
export const LIST_SEPARATOR: string = IS_WINDOWS ? ";" : ":";

/** A path as a user or the system gives it, in our form. Only on Windows is a backslash a separator, and `\\?\` a prefix. */
export function withSlashes(path: string): string {
  return IS_WINDOWS ? path.replaceAll("\\", "/").replace(/^\/\/\?\/(?:UNC(\/)|(?=.:))/i, "$1$1") : path;
}

export function isAbsolutePath(path: string): boolean {
  return ROOT.test(withSlashes(path));
}

/** The path that a `file:` URL means. On Windows it may start with a drive, or be on another machine. */
export function pathOfFileUrl({ host, path }: { host: string; path: string }): string {
  if (!IS_WINDOWS) return path;
  if (/^(?:localhost)?$/i.test(host)) return withSlashes(path).replace(/^\/(?=[a-z]:\/)/i, "");
  return withSlashes(`//${host}${path}`);
}

/** Joins paths as `cd` would, without looking at the disk. The result is relative only if every part is. */
export function resolvePath(...paths: string[]): string {
  let root = "";
  let names: string[] = [];
  for (const path of paths.map(withSlashes)) {
    const ownRoot = ROOT.exec(path)?.[0] ?? "";
    if (ownRoot) {
      root = ownRoot.replace(/\/?$/, "/");
      names = [];
    }
    for (const name of path.slice(ownRoot.length).split("/")) {
      if (name === ".." && (root || (names.length > 0 && names.at(-1) !== ".."))) names.pop();
      else if (name !== "" && name !== ".") names.push(name);
    }
  }
  return root + names.join("/") || ".";
}

/** The directory that holds `path`. A root is its own parent. */
export function parentPath(path: string): string {
  return resolvePath(path, "..");
}

export function baseName(path: string): string {
  return withSlashes(path).replace(/.*\//s, "");
}
