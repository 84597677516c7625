// Shared among packwire's own packages. It is not public, and may change in any release.
export { createScratchFile, fileError, fileFromDescriptor, openFile, toNativePath } from "./files.ts";
