import type { ByteInput, ByteStream } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import type { Paths, TreeLimits } from "@packwire/walk";
import type { LogSource } from "../log/options.ts";
import type { Mailmap } from "../mailmap.ts";

/** `tgz` is another name for `tar.gz`. */
export type ArchiveFormat = "tar" | "tgz" | "tar.gz" | "zip";

export const ARCHIVE_FORMATS: readonly ArchiveFormat[] = ["tar", "tgz", "tar.gz", "zip"];

export function isArchiveFormat(name: string): name is ArchiveFormat {
  return ARCHIVE_FORMATS.includes(name as ArchiveFormat);
}

/** The half of a work tree's `Filter` that an archive uses. With no `smudge`, files stay as they are stored. */
export interface ArchiveFilter {
  /** For a stream of over 32 MiB it is called twice, since a tar gives each size before the content. */
  smudge?(content: ByteStream, path: string): ByteInput | Promise<ByteInput>;
  /** Hears of the blobs that are about to be smudged, so that it can get what they need together. */
  prepare?(blobs: readonly ObjectId[]): Promise<void>;
}

export interface ArchiveOptions extends TreeLimits {
  /** Default: `tar`. */
  readonly format?: ArchiveFormat;
  /** Goes before each path as it is, so a directory's name needs its final slash. */
  readonly prefix?: string;
  /** Only these. Each has to match something in the tree. */
  readonly paths?: Paths;
  /** The time of every entry. Default: the commit's, or for a tree the present. */
  readonly mtime?: Date;
  /** From 0, which does not compress, to 9. A plain tar takes none. */
  readonly level?: number;
  /** Files that follow the tree's. `prefix` does not apply to them. */
  readonly extraFiles?: readonly {
    readonly path: string;
    readonly content: Uint8Array | string;
    readonly executable?: boolean;
  }[];
  /** By the name that the `filter` attribute gives. One that the settings define and that is not here is refused. */
  readonly filters?: Readonly<Record<string, ArchiveFilter>>;
  /** For `export-subst`, in place of the repository's own. It is needed where `mailmap.file` is set. */
  readonly mailmap?: Mailmap;
  /** The bytes of all the files together, before compression. Default: no limit. */
  readonly maxSize?: number;
  /** The largest file that is held in memory to be converted. Default: 1 GiB. */
  readonly maxObjectSize?: number;
  /** A zip's list of its files, which is held in memory until the end. Default: 128 MiB, for about a million. */
  readonly maxZipListSize?: number;
  readonly signal?: AbortSignal;
}

/** What the command and the server add. */
export interface ArchiveRequest extends ArchiveOptions, Partial<Pick<LogSource, "loadMailmap" | "verify">> {
  readonly env?: Environment;
  /** The part of the tree that is archived: empty, or a path that ends in a slash. `paths` still start at the top. */
  readonly directory?: string;
  /** Takes `.gitattributes` from where other commands do, and not from the tree. */
  readonly worktreeAttributes?: boolean;
  /** Hears each of the tree's paths as it goes in. */
  readonly onEntry?: (path: string) => void;
  readonly onWarning?: (message: string) => void;
}
