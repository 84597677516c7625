export { archive } from "../archive/archive.ts";
export type { ArchiveFilter, ArchiveFormat, ArchiveOptions } from "../archive/options.ts";
