import { GitError, quote } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { ListedRef } from "@packwire/protocol";
import { checkOperationArguments } from "../repository/operation-arguments.ts";
import { type ListRemoteOptions, listRemote } from "./remote.ts";

export interface Release {
  /** The tag's short name. */
  readonly tag: string;
  /** Without the prefix or a `v`. */
  readonly version: string;
  /** What the tag leads to. */
  readonly id: ObjectId;
}

export interface ReleaseOptions extends ListRemoteOptions {
  /** What comes before the version in a tag's name, as `cli/` or `react@`. A `v` after it is always allowed. */
  prefix?: string;
  /** A semver range, as `^2`. */
  range?: string;
  /** Whether a version such as `2.0.0-rc.1` counts. Default: false. */
  prereleases?: boolean;
}

export async function latestAmong(
  refs: readonly ListedRef[],
  { prefix = "", range = "*", prereleases }: ReleaseOptions,
): Promise<Release | undefined> {
  const { default: semver } = await import("semver");
  if (semver.validRange(range) === null)
    throw new GitError("invalid-argument", `${quote(range)} is not a range of versions`);
  const releases = refs.flatMap(({ name, id, peeled }) => {
    const tag = name.slice("refs/tags/".length);
    const version = tag.slice(prefix.length).replace(/^v/, "");
    const fits =
      name.startsWith(`refs/tags/${prefix}`) &&
      /^\d/.test(version) &&
      semver.satisfies(version, range, { includePrerelease: prereleases });
    return fits && id ? { tag, version, id: peeled ?? id } : [];
  });
  return releases.sort((a, b) => semver.compareBuild(a.version, b.version)).at(-1);
}

/** The remote's highest semver tag, from its list of refs alone. Undefined if it has none. */
export async function findLatestRelease(
  remote: string,
  options: ReleaseOptions = {},
): Promise<Release | undefined> {
  checkOperationArguments({ remote, options });
  return latestAmong(
    await listRemote(remote.replace(/^git\+/, ""), {
      ...options,
      prefixes: [`refs/tags/${options.prefix ?? ""}`],
    }),
    options,
  );
}
