import { GitError, quote } from "@packwire/bytes";
import { nodeFileSystem } from "@packwire/fs/node";
import { openSqliteBackend } from "@packwire/store-sqlite/node";
import { inBackend } from "./backend.ts";
import type { LocatedHost, OpenHostOptions } from "./located-host.ts";

export async function inSqlite(path: string, options: OpenHostOptions): Promise<LocatedHost> {
  // As a path, that would be in the root directory.
  if (/^\/\/[^/]/.test(path))
    throw new GitError("invalid-argument", "a database is written sqlite:<file>, with no //");
  const kind = path && (await nodeFileSystem.stat(path))?.kind;
  if (kind === "directory")
    throw new GitError(
      "invalid-argument",
      `${quote(path)} is a directory: write sqlite:<file>, or packwire::sqlite:<file>/<name>`,
    );
  if (!kind && options.purpose === "read")
    throw new GitError("not-found", `there is no database ${quote(path)}`);
  const backend = await openSqliteBackend(path);
  return inBackend(backend, options, async () => backend.close());
}
