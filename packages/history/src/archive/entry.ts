import type { ByteStream } from "@packwire/bytes";
import type { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";

/** A larger file is streamed, unless it has to be converted. */
export const LARGEST_HELD: number = 2 ** 20;

export interface Content {
  readonly size: number;
  /** Up to `LARGEST_HELD`, an array is on loan until the next entry is asked for. */
  readonly bytes: Uint8Array | ByteStream;
}

/** A file, a link or a directory, ready for any format. */
export interface ArchiveEntry extends Content {
  /** With the prefix. A directory's ends in a slash. */
  readonly path: string;
  /** A submodule is an empty directory. */
  readonly mode: Exclude<FileMode, typeof FileMode.gitlink>;
  /** A tar makes a stand-in name from it, for a path that is too long. */
  readonly id: string;
  /** If its attributes say. */
  readonly binary?: boolean;
}

/** What is said of an archive as a whole. */
export interface ArchiveLabel {
  readonly commit: ObjectId | undefined;
  /** In seconds. */
  readonly time: number;
}

export const NO_CONTENT: Content = { size: 0, bytes: /* @__PURE__ */ new Uint8Array(0) };

export function held(bytes: Uint8Array): Content {
  return { size: bytes.length, bytes };
}
