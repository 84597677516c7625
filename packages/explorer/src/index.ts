/**
 * The explorer is a static page that reads packs in a worker, and shows where their bytes go. This entry is the small
 * server that hands it a repository's files.
 */
export { createExplorer, type Explorer } from "./server.ts";
