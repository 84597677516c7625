// These names live in `@packwire/upkeep`.

export type { Finding } from "@packwire/upkeep";
export {
  expireReflogs,
  type FsckRepositoryOptions,
  fsck,
  type GcOptions,
  gc,
  type RepackOptions,
  repack,
  writeCommitGraph,
  writeMultiPackIndex,
} from "@packwire/upkeep";
