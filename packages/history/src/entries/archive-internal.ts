export { archiveObject } from "../archive/archive.ts";
export { ARCHIVE_FORMATS, type ArchiveRequest, isArchiveFormat } from "../archive/options.ts";
export { checkFormat, formatCommand, listFormats } from "../archive/settings.ts";
