export { openFile } from "./node/files.ts";
