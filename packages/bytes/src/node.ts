export { createScratchFile, fileError, fileFromDescriptor, openFile } from "./node/files.ts";
