import {
  encodeText,
  GitError,
  type GitErrorCode,
  isGitError,
  MemoryFile,
  quote,
  type RandomAccessFile,
} from "@packwire/bytes";
import type { DirectoryEntry, FileStat, FileSystem, OpenMode } from "./file-system.ts";

interface Directory {
  readonly kind: "directory";
  readonly children: Map<string, Node>;
}

type Content =
  | Directory
  | { readonly kind: "file"; readonly data: MemoryFile }
  | { readonly kind: "symlink"; readonly target: string };

type Node = Content & { readonly ino: number; readonly permissions: number; modified: number };

/** Where a path leads: the node, if there is one, and the name in a directory that it has or would have. */
interface Place {
  readonly node: Node | undefined;
  readonly parent: Directory;
  readonly name: string;
  readonly realPath: string;
}

const MOST_LINKS = 40;
const UMASK = 0o022;

/** A file system in memory, case-sensitive and with links. Relative paths start at its root. */
export class MemoryFileSystem implements FileSystem {
  #inodes = 0;
  readonly #root = this.#node({ kind: "directory", children: new Map() }, 0o777) as Node & Directory;

  async open(path: string, mode: OpenMode, permissions = 0o666): Promise<RandomAccessFile> {
    const isNew =
      mode === "create" || mode === "lock" || (mode === "append" && !this.#locate(path, true).node);
    const node = isNew
      ? this.#create(path, { kind: "file", data: new MemoryFile() }, permissions)
      : this.#get(path, true);
    if (node.kind !== "file") throw failure("io", path, "is not a regular file");
    const { data } = node;
    const file: RandomAccessFile = {
      get size() {
        return data.size;
      },
      read: (target, position) => data.read(target, position),
      async write(bytes, position) {
        if (mode === "read") throw failure("io", path, "is open only for reading");
        node.modified = Date.now();
        await data.write(bytes, position);
      },
      sync: async () => {},
      close: async () => {},
    };
    // As in `toSource`, a copy does not keep it.
    return Object.defineProperty(file, "readNow", { value: data.readNow.bind(data) });
  }

  async readFile(path: string): Promise<Uint8Array> {
    const node = this.#get(path, true);
    if (node.kind !== "file") throw failure("not-found", path, "is a directory");
    return node.data.bytes.slice();
  }

  async stat(path: string): Promise<FileStat | undefined> {
    return this.#stat(path, true);
  }

  async lstat(path: string): Promise<FileStat | undefined> {
    return this.#stat(path, false);
  }

  async readdir(path: string): Promise<DirectoryEntry[]> {
    const node = this.#get(path, true);
    if (node.kind !== "directory") throw failure("not-found", path, "is not a directory");
    return Array.from(node.children, ([name, { kind }]) => ({ name, kind }));
  }

  async mkdir(path: string): Promise<void> {
    this.#create(path, { kind: "directory", children: new Map() }, 0o777);
  }

  async rmdir(path: string): Promise<void> {
    const { node, parent, name } = this.#locate(path, false);
    if (node?.kind !== "directory") throw failure("not-found", path, "is not a directory");
    if (node.children.size > 0) throw failure("io", path, "is not empty");
    parent.children.delete(name);
  }

  async unlink(path: string): Promise<void> {
    if (this.#get(path, false).kind === "directory") throw failure("io", path, "is a directory");
    const { parent, name } = this.#locate(path, false);
    parent.children.delete(name);
  }

  async rename(from: string, to: string): Promise<void> {
    const node = this.#get(from, false);
    const source = this.#locate(from, false);
    const target = this.#locate(to, false);
    if (target.node === node) return;
    const replaceable =
      target.node?.kind === "directory"
        ? node.kind === "directory" && target.node.children.size === 0
        : !target.node || node.kind !== "directory";
    if (!replaceable || target.realPath.startsWith(`${source.realPath}/`))
      throw failure("io", to, `cannot be replaced by ${quote(from)}`);
    source.parent.children.delete(source.name);
    target.parent.children.set(target.name, node);
  }

  async touch(path: string): Promise<void> {
    this.#get(path, true).modified = Date.now();
  }

  async symlink(target: string, path: string): Promise<void> {
    this.#create(path, { kind: "symlink", target }, 0o777);
  }

  async readlink(path: string): Promise<string> {
    const node = this.#get(path, false);
    if (node.kind !== "symlink") throw failure("io", path, "is not a link");
    return node.target;
  }

  async realpath(path: string): Promise<string> {
    this.#get(path, true);
    return this.#locate(path, true).realPath;
  }

  #node(content: Content, permissions: number): Node {
    return { ...content, ino: ++this.#inodes, permissions: permissions & ~UMASK, modified: Date.now() };
  }

  #create(path: string, content: Content, permissions: number): Node {
    const { node: existing, parent, name } = this.#locate(path, false);
    if (existing) throw failure("already-exists", path, "already exists");
    const node = this.#node(content, permissions);
    parent.children.set(name, node);
    return node;
  }

  #get(path: string, follow: boolean): Node {
    const { node } = this.#locate(path, follow);
    if (!node) throw failure("not-found", path, "does not exist");
    return node;
  }

  #stat(path: string, follow: boolean): FileStat | undefined {
    let node: Node | undefined;
    try {
      ({ node } = this.#locate(path, follow));
    } catch (error) {
      if (!isGitError(error, "not-found")) throw error;
    }
    if (!node) return undefined;
    const { kind, permissions, ino, modified } = node;
    const size =
      node.kind === "file" ? node.data.size : node.kind === "symlink" ? encodeText(node.target).length : 0;
    const seconds = Math.floor(modified / 1000);
    const nanoseconds = (modified % 1000) * 1e6;
    const times = {
      ctimeSeconds: seconds,
      ctimeNanoseconds: nanoseconds,
      mtimeSeconds: seconds,
      mtimeNanoseconds: nanoseconds,
    };
    return { kind, permissions, size, ...times, dev: 0, ino, uid: 0, gid: 0 };
  }

  /** Follows links on the way, and with `follow` a final one too. */
  #locate(path: string, follow: boolean): Place {
    const namesOf = (text: string): string[] =>
      text
        .split("/")
        .filter((name) => name !== "" && name !== ".")
        .reverse();
    const pending = namesOf(path);
    const trail: Place[] = [{ node: this.#root, parent: this.#root, name: "", realPath: "/" }];
    let links = 0;
    for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
      const { node: parent, realPath } = trail.at(-1)!;
      if (parent?.kind !== "directory") throw failure("not-found", path, "is not inside a directory");
      const node = parent.children.get(name);
      if (name === "..") {
        if (trail.length > 1) trail.pop();
      } else if (node?.kind === "symlink" && (follow || pending.length > 0)) {
        if (++links > MOST_LINKS) throw failure("io", path, "has too many levels of links");
        if (node.target.startsWith("/")) trail.length = 1;
        pending.push(...namesOf(node.target));
      } else {
        trail.push({ node, parent, name, realPath: `${trail.length > 1 ? realPath : ""}/${name}` });
      }
    }
    return trail.at(-1)!;
  }
}

function failure(code: GitErrorCode, path: string, problem: string): GitError {
  return new GitError(code, `${quote(path)} ${problem}`);
}
