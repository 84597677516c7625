import type { Entry } from "./entry.ts";

export const notes: Record<string, Entry> = {
  notes: ["List, show, add or remove the notes on objects", () => import("../commands/history/notes.ts")],
  "verify-commit": [
    "Check the signatures of commits",
    async () => ({ run: (await import("../commands/history/verify.ts")).verifyCommit }),
  ],
  "verify-tag": [
    "Check the signatures of tags",
    async () => ({ run: (await import("../commands/history/verify.ts")).verifyTag }),
  ],
};
