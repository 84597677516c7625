import type { FsckOptions } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { WritePackOptions } from "@packwire/store";
import type { UriReader } from "../uris/uri.ts";

/** How much of the history, and of each commit, to fetch. */
export interface TrimOptions {
  /** This many commits from each tip. */
  depth?: number;
  /** This many more commits below the present shallow ones. */
  deepen?: number;
  /** No commit older than this. */
  shallowSince?: Date;
  /** No commit that these refs of the remote's reach. */
  shallowExclude?: readonly string[];
  /** All of the history that a shallow repository lacks. */
  unshallow?: boolean;
  /** As `blob:none`. The remote promises to send later what is left out. */
  filter?: string;
}

export interface FetchPackOptions
  extends TrimOptions,
    Omit<WritePackOptions, "checks" | "promisor" | "partial"> {
  /** Checks each object as `git fsck` would. */
  fsck?: FsckOptions;
  /** Takes history from a shallow remote, even though that makes this repository shallow too. */
  updateShallow?: boolean;
  /** Lets the server name packs to download by these protocols, `http` or `https`, in place of sending their objects. */
  externalPacks?: { readonly protocols: readonly string[]; readonly read: UriReader };
  /** Gets the server's progress a line at a time, with its LF or CR. Without it, the server is asked for none. */
  onMessage?: (line: string) => void;
  onWarning?: (message: string) => void;
}

/** What the operations that are built on `fetchPack` add. */
export interface FetchPackHints {
  /** The values of the remote's refs. */
  advertised?: readonly ObjectId[];
  /** Objects that are complete here, though no ref names them yet. */
  arrived?: readonly ObjectId[];
  /** Asks for the annotated tags of what is sent. */
  includeTag?: boolean;
  /** The remote is a partial clone's. A filter implies it. */
  promisor?: boolean;
  /** Asks for the wants as if nothing were here. */
  refetch?: boolean;
  /** Fails if the remote is shallow. */
  rejectShallow?: boolean;
  /** Only what these reach is offered as being here. Default: what any ref reaches. */
  offered?: readonly ObjectId[];
  /** These are offered, whatever else is. */
  alwaysOffered?: readonly ObjectId[];
  /** Holds the pack against a repack, so that refs can be made to name it, until the `release` that this is given. */
  keep?: (release: () => Promise<void>) => void;
}
