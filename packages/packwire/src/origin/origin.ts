import { type ByteInput, GitError, quote } from "@packwire/bytes";
import type { FileInput, OriginMatch, OriginOptions } from "@packwire/omnibor";
import type { Store } from "@packwire/store";
import { withPlatform } from "../platform/platform.ts";
import { checkArguments } from "../repository/arguments.ts";
import { type UpstreamOptions, withUpstream } from "./upstream.ts";

export interface FindOriginOptions extends OriginOptions, UpstreamOptions {}

/** A mistyped path should not cost a clone. */
async function existing(path: string, options: FindOriginOptions): Promise<FileInput> {
  const { fs } = withPlatform(options);
  if (await fs.stat(path)) return { fs, path };
  throw new GitError("not-found", `${quote(path)} does not exist`);
}

/**
 * The commits that some code may have been copied from, best first, each with what was changed. `copy` is the path of a
 * directory, a tar, a tar.gz, a zip or one file, or a file's bytes. `repository` is a path, a URL or a store.
 */
export async function findOrigin(
  copy: string | ByteInput,
  repository: string | Store,
  options: FindOriginOptions = {},
): Promise<OriginMatch[]> {
  checkArguments({ [typeof repository === "object" ? "store" : "url"]: repository, options });
  if (typeof copy !== "string" && (typeof copy !== "object" || !copy))
    throw new GitError("invalid-argument", "copy has to be a path or bytes");
  const input = typeof copy === "string" ? await existing(copy, options) : copy;
  const omnibor = await import("@packwire/omnibor");
  const search = (store: Store): Promise<OriginMatch[]> => omnibor.findOrigin(input, store, options);
  return typeof repository === "string" ? withUpstream(repository, options, search) : search(repository);
}
