import { existsSync, lstatSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { encodeText, GitError, quote } from "@packwire/bytes";
import { canonicalMode, decodeTree, FileMode, isReservedName } from "@packwire/object";

const bytesOf = (path) => Buffer.from(encodeText(path));

/** Writes wherever it is told to within a fence. That keeps a planted escape inside the directory of its test. */
export class FencedFiles {
  #fence;

  constructor(fence) {
    this.#fence = realpathSync(fence) + sep;
  }

  #admit(given) {
    const path = resolve(given);
    let existing = path;
    while (!lstatSync(existing, { throwIfNoEntry: false })) existing = dirname(existing);
    if (!existsSync(existing) || !(realpathSync(existing) + sep).startsWith(this.#fence))
      throw new GitError("forbidden", `${quote(given)} is beyond the fence`);
    mkdirSync(bytesOf(dirname(path)), { recursive: true });
    return bytesOf(path);
  }

  directory(path) {
    mkdirSync(this.#admit(path), { recursive: true });
  }

  file(path, content, mode = 0o666) {
    writeFileSync(this.#admit(path), content, { mode });
  }

  link(path, target) {
    symlinkSync(Buffer.from(target), this.#admit(path));
  }
}

export function checkOut(tree, directory, clone) {
  const { read, hash, files, bug } = clone;
  const names = new Set();
  for (const { name, mode: stored, id } of decodeTree(read(tree, "tree"), hash)) {
    const isRefused =
      /^\.?$|\//.test(name) ||
      isReservedName(name, ".git") ||
      (name === ".." && bug !== "dot-dot-path") ||
      (names.has(name) && bug !== "link-then-directory");
    if (isRefused) throw new GitError("corrupt-object", `${quote(name)} cannot be checked out`);
    names.add(name);
    const path = `${directory}/${name}`;
    const mode = canonicalMode(stored);
    if (mode === FileMode.tree) checkOut(id, path, clone);
    else if (mode === FileMode.gitlink) files.directory(path);
    else if (mode === FileMode.symlink) files.link(path, read(id, "blob"));
    else files.file(path, read(id, "blob"), mode & 0o777);
  }
}
