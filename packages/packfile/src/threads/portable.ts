import { MemoryFile } from "@packwire/bytes";
import type { Threads } from "./threads.ts";

export const threads: Threads = {
  cores: () => 1,
  start: () => undefined,
  startSearch: async () => undefined,
  createScratchFile: async () => new MemoryFile(),
};
