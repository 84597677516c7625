import { GitError } from "@packwire/bytes";
import type { Config, Environment } from "@packwire/config";
import { localMoment, parseDate } from "@packwire/identity";
import type { Identity } from "@packwire/object";

export interface IdentityOptions {
  env?: Environment;
  /** Used for what neither the environment nor the configuration gives. */
  fallbackIdentity?: Pick<Identity, "name" | "email">;
}

/** Who is acting, and when: from `GIT_<ROLE>_*`, then `<role>.*`, then `user.*`, as git has it. */
export function currentIdentity(
  role: "author" | "committer",
  config: Config,
  options: IdentityOptions = {},
): Identity {
  const { env = {}, fallbackIdentity } = options;
  const variable = (field: string): string | undefined => env[`GIT_${role}_${field}`.toUpperCase()];
  const setting = (field: string): string | undefined =>
    variable(field) ?? (config.get(`${role}.${field}`) || config.get(`user.${field}`));
  const name = setting("name") ?? fallbackIdentity?.name;
  const email = setting("email") ?? (env.EMAIL || fallbackIdentity?.email);
  if (name === undefined || email === undefined) {
    throw new GitError("invalid-config", `the ${role} is unknown: set user.name and user.email`);
  }
  const date = variable("date");
  return { name: tidy(name), email: tidy(email), ...(date ? parseDate(date) : localMoment(new Date())) };
}

/** Git trims punctuation from the ends, and drops what would end the field. */
function tidy(text: string): string {
  return text.replace(/^[\0- ,:;<>"\\']+|[\0- ,:;<>"\\']+$|[<>\n\0]/g, "");
}
