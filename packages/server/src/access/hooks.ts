import { GitError, quote } from "@packwire/bytes";
import type { Login } from "@packwire/protocol";
import type { RequestContext, ServerHooks } from "../options.ts";
import { throttleLogins } from "./login-throttle.ts";
import { isInsideAnother } from "./patterns.ts";
import type { AccessRules, Rights } from "./rules.ts";
import { readToken, type TokenClaims, tokenCovers, tokenIn } from "./tokens.ts";

type Awaitable<Value> = Value | Promise<Value>;

/** Each function is asked at every request, so its answer may change. If one throws, the request fails. */
export interface AccessOptions {
  /** Default: whoever has logged in may read and write everything, and nobody else anything. */
  rules?(): Awaitable<AccessRules>;
  /** Without it, no password is taken. */
  checkPassword?(name: string, password: string): Awaitable<boolean>;
  /** The user whose SSH key this is. Without it, no key is taken. */
  userOfKey?(key: string): Awaitable<string | undefined>;
  /** What tokens may have been made with. Without it, no token is taken. */
  tokenSecrets?(): Awaitable<readonly string[]>;
  /** Whether a token's user still exists. Default: all do. */
  isUser?(name: string): Awaitable<boolean>;
}

const refused = (reason: string): GitError => new GitError("auth", reason);

/** Logins, tokens, rights to repositories, protected branches and quotas. Spread these into the options of `createServer`. */
export function accessHooks(
  options: AccessOptions,
): Required<Pick<ServerHooks<string>, "authenticate" | "authorize" | "settings">> {
  const checkPassword = throttleLogins(
    async (login) =>
      login.type === "password" &&
      (await options.checkPassword?.(login.username, login.password)) === true &&
      login.username,
  );

  /** Undefined if the login is not a token. */
  async function claimsOf(login: Login | undefined): Promise<TokenClaims | undefined> {
    const token = options.tokenSecrets && tokenIn(login);
    if (token === undefined) return undefined;
    const claims = await readToken(token, await options.tokenSecrets!());
    if (!claims) throw refused("the token is not one of this server's");
    return claims;
  }

  async function userOfToken({ id, user, expires }: TokenClaims): Promise<string> {
    if (!(expires > Date.now()))
      throw refused(`the token ${id} expired at ${new Date(expires).toISOString()}`);
    if (await (await options.rules?.())?.isRevoked?.(id)) throw refused(`the token ${id} has been revoked`);
    if (options.isUser && !(await options.isUser(user)))
      throw refused(`the token ${id} is for ${quote(user)}, who is not a user here`);
    return user;
  }

  async function rightsOf({ user, name }: RequestContext<string>): Promise<Rights> {
    if (options.rules) return (await options.rules()).rightsOf(user, name);
    return { access: user === undefined ? "none" : "write" };
  }

  return {
    async authenticate(login, peer) {
      if (login.type === "key") return options.userOfKey?.(login.key);
      const claims = await claimsOf(login);
      if (claims) return userOfToken(claims);
      // For a URL with a name in it, git tries an empty password before it asks for one. That is no guess.
      if (login.type !== "password" || login.password === "" || !options.checkPassword) return undefined;
      return checkPassword(login, peer);
    },
    async authorize(context) {
      const { name, access, login } = context;
      const claims = await claimsOf(login);
      if (claims && (isInsideAnother(name) || !tokenCovers(claims, name, access)))
        throw new GitError(
          "forbidden",
          `the token ${claims.id} does not give ${access} access to ${quote(name)}`,
        );
      const given = (await rightsOf(context)).access;
      return given === "write" || given === access;
    },
    async settings(context) {
      if (context.access === "read" || !options.rules) return {};
      const { access, protectedRefs, readOnlyRefs, quota } = await rightsOf(context);
      // The rules may have changed since `authorize`. If they now give nothing, they protect nothing either.
      return { protectedRefs, readOnlyRefs: access === "write" ? readOnlyRefs : ["*"], quota };
    },
  };
}
