import type { Entry } from "./entry.ts";

export const archive: Record<string, Entry> = {
  archive: ["Pack a tree's files as tar, tar.gz or zip", () => import("../commands/history/archive.ts")],
  "upload-archive": [
    "Serve an archive on standard input and output",
    async () => ({ run: (await import("../commands/server/service.ts")).runUploadArchive }),
  ],
};
