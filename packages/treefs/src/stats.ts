import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { FileVersion } from "@packwire/walk";

/** A submodule counts as an empty directory, which is what a checkout makes of it. */
export function isDirectoryMode(mode: number): boolean {
  return mode === FileMode.tree || mode === FileMode.gitlink;
}

/** What `fs.Stats` and `fs.Dirent` share. */
export class TreeNode {
  /** Git's mode, which has the same type bits as a file system's. */
  readonly mode: number;
  readonly id: ObjectId;

  constructor({ mode, id }: FileVersion) {
    this.mode = mode;
    this.id = id;
  }

  isFile(): boolean {
    return this.mode === FileMode.file || this.mode === FileMode.executable;
  }

  isDirectory(): boolean {
    return isDirectoryMode(this.mode);
  }

  isSymbolicLink(): boolean {
    return this.mode === FileMode.symlink;
  }

  isSubmodule(): boolean {
    return this.mode === FileMode.gitlink;
  }
}

export class TreeStats extends TreeNode {
  /** In bytes. 0 for a directory. */
  readonly size: number;
  /** The commit's date, or for a bare tree the start of 1970. */
  readonly mtime: Date;

  constructor(version: FileVersion, size: number, mtime: Date) {
    super(version);
    this.size = size;
    this.mtime = mtime;
  }
}

export class TreeDirent extends TreeNode {
  readonly name: string;
  readonly parentPath: string;

  constructor(version: FileVersion, name: string, parentPath: string) {
    super(version);
    this.name = name;
    this.parentPath = parentPath;
  }
}
