export { createScratchFile } from "@packwire/bytes/node";
