import { GitError, quote } from "@packwire/bytes";
import { nodeFileSystem } from "@packwire/fs/node";
import { systemIdentity } from "@packwire/store/node";
import { inDirectory } from "./directory.ts";
import { KINDS, LOCATIONS } from "./kinds.ts";
import type { LocatedHost, OpenHostOptions } from "./located-host.ts";

/** The repositories at a location, written as for `packwire serve`. `module:<file>` runs that file. */
export async function openHost(location: string, options: OpenHostOptions = {}): Promise<LocatedHost> {
  if (typeof location !== "string") throw new GitError("invalid-argument", "the location must be a string");
  const settings = {
    ...options,
    env: options.env ?? process.env,
    fallbackIdentity: options.fallbackIdentity ?? systemIdentity(),
  };
  if ((await nodeFileSystem.stat(location).catch(() => undefined))?.kind === "directory")
    return inDirectory(location, settings);
  const kind = KINDS.find(({ pattern }) => pattern.test(location));
  if (kind) return kind.open(location, settings);
  // The rest of a URL may hold a password.
  const scheme = /^[a-z][a-z0-9+.-]+:/i.exec(location)?.[0];
  throw scheme
    ? new GitError("invalid-argument", `${quote(scheme)} is no kind of location. ${LOCATIONS}`)
    : new GitError("not-found", `${quote(location)} is not a directory`);
}
