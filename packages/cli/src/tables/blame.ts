import type { Entry } from "./entry.ts";

export const blame: Record<string, Entry> = {
  blame: ["Show which commit last changed each line of a file", () => import("../commands/history/blame.ts")],
  "last-modified": [
    "Show which commit last changed each file",
    () => import("../commands/history/last-modified.ts"),
  ],
  describe: ["Name a commit after the nearest tag", () => import("../commands/history/describe.ts")],
};
