import type { Entry } from "./entry.ts";

export const patches: Record<string, Entry> = {
  "format-patch": ["Write commits as emails", () => import("../commands/patches/format-patch.ts")],
  apply: ["Apply a patch to files or the index", () => import("../commands/patches/apply.ts")],
};
