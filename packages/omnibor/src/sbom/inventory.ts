import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import type { Identities, Scheme } from "../identify.ts";
import type { OriginFiles } from "../origin/comparison.ts";

/** A file in a bill of materials. `sha1` and `sha256` are git's ids, and the sums are plain hashes. */
export interface DescribedFile extends Identities<Scheme> {
  /** From the directory that was described. */
  readonly path: string;
}

/** A file in Git LFS, as its pointer describes it. */
export interface DescribedLargeFile {
  readonly path: string;
  readonly sha256sum: string;
  /** Absent if an LFS extension has changed what is stored, as the pointer then has the size of that. */
  readonly size?: number;
}

/** A commit of some repository, or a directory in one. None of it holds a credential. */
export interface PackageReference {
  readonly name: string;
  readonly commit: ObjectId;
  readonly purl: string;
  /** The repository, if it is known. */
  readonly url?: string;
  /** The repository, the commit and the directory in SPDX's form: `git+<url>@<commit>#<directory>`. */
  readonly location?: string;
}

export interface DescribedSubmodule extends PackageReference {
  readonly path: string;
}

/** A directory that was copied from another repository. The paths of its files start at it. */
export interface VendoredDirectory extends OriginFiles {
  /** Empty if everything was copied. */
  readonly path: string;
  readonly upstream: PackageReference;
  readonly tags: readonly string[];
}

/** A commit to describe. */
export interface RevisionInput {
  readonly objects: ObjectReader;
  readonly commit: ObjectId;
  /** By which others know the repository. The relative URLs of submodules start here. */
  readonly url?: string;
  /** The repository's own absolute path, which stands in for a URL in that, and gives it a name. */
  readonly path?: string;
}

/** What a bill of materials lists. */
export interface Inventory {
  readonly files: readonly DescribedFile[];
  /** What was described, if that is a revision. */
  readonly revision?: PackageReference;
  readonly largeFiles?: readonly DescribedLargeFile[];
  readonly submodules?: readonly DescribedSubmodule[];
  readonly vendored?: readonly VendoredDirectory[];
}
