export { createScratchFile } from "@packwire/bytes/node";

export const USUAL_CACHE_SIZE: number = 2 ** 30;
