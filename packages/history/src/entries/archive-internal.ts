export { archiveObject } from "../archive/archive.ts";
export { ARCHIVE_FORMATS } from "../archive/options.ts";
export { checkFormat, formatCommand, listFormats } from "../archive/settings.ts";
