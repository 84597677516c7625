import { GitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { Identity } from "@packwire/object";
import { currentIdentity, type IdentityOptions } from "./identity.ts";

/** Who a commit or a tag is by: `given`, completed by `currentIdentity`. Unlike a reflog, it needs a name, and may not be guessed at. */
export function requireIdentity(
  role: "author" | "committer",
  config: Config,
  options: IdentityOptions,
  given: Partial<Identity> = {},
): Identity {
  const { env, fallbackIdentity } = config.getBoolean("user.useConfigOnly")
    ? { env: { ...options.env, EMAIL: undefined }, fallbackIdentity: undefined }
    : options;
  const isComplete = given.name !== undefined && given.email !== undefined;
  const usual = currentIdentity(role, config, {
    env,
    fallbackIdentity: isComplete ? { name: "", email: "" } : fallbackIdentity,
  });
  const { name = usual.name, email = usual.email, time = usual.time, zone = usual.zone } = given;
  if (name.trim() === "")
    throw new GitError(
      given.name === undefined ? "invalid-config" : "invalid-argument",
      `the ${role}'s name is empty`,
    );
  return { name, email, time, zone };
}
