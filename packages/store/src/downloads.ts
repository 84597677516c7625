import type { ByteInput } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";

/** A `bundle` is for `bundle-uri`, and a `pack` for `packfile-uris`. */
export type DownloadKind = "bundle" | "pack";

/** A file that holds all that one commit reaches, and nothing else. */
export interface Download {
  /** The branch that was at `tip`. */
  readonly branch: string;
  readonly tip: ObjectId;
  /** Its last bytes, which are its pack's checksum, in hex. */
  readonly checksum: string;
  readonly size: number;
  /** When it was made, in seconds since 1970. */
  readonly time: number;
}

/** Files that clients fetch straight from a repository's storage. It keeps the latest of each kind, until a prune. */
export interface DownloadStore {
  /** `link` gives a URL from which anyone can download it, for so many seconds. */
  find(kind: DownloadKind): Promise<(Download & { link(seconds: number): Promise<string> }) | undefined>;
  write(kind: DownloadKind, of: Pick<Download, "branch" | "tip">, content: ByteInput): Promise<void>;
}
