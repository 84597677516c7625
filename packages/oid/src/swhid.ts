/** What a Software Heritage id can be beside a git object's: a snapshot's, or one with qualifiers. */
export { formatQualifiedSwhid, parseQualifiedSwhid, type Swhid } from "./swhid/qualified.ts";
export { type SnapshotTarget, snapshotId } from "./swhid/snapshot.ts";
