const ROOT = /^(?:[a-z]:)?\//i;

export function isAbsolutePath(path: string): boolean {
  return ROOT.test(path);
}

/** Joins paths as `cd` would, without looking at the disk. The result is relative only if every part is. */
export function resolvePath(...paths: string[]): string {
  let root = "";
  let names: string[] = [];
  for (const path of paths) {
    const ownRoot = ROOT.exec(path)?.[0] ?? "";
    if (ownRoot) {
      root = ownRoot;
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
  return path.slice(path.lastIndexOf("/") + 1);
}
