import type { checkObject, findSettingsFiles } from "@packwire/object";
import type { Digest } from "@packwire/oid";
import type { PackChecks } from "./pack-checks.ts";

/** The code that only some options need. A page that does not use them never fetches it. */
export interface Tools {
  readonly createSha1: (() => Digest) | undefined;
  readonly fsck: { checkObject: typeof checkObject; findSettingsFiles: typeof findSettingsFiles } | undefined;
}

export async function loadTools(options: {
  detectCollisions?: boolean;
  checks?: PackChecks;
}): Promise<Tools> {
  return {
    createSha1: options.detectCollisions ? (await import("@packwire/sha1dc")).createSha1dc : undefined,
    fsck: options.checks?.fsck && (await import("./fsck.ts")),
  };
}
