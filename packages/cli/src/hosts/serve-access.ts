import { equalBytes, GitError, quote } from "@packwire/bytes";
import { isLoopback } from "@packwire/protocol/internal";
import { accessHooks as guardedHooks, parseAccessRules, type ServerOptions } from "@packwire/server";
import { parseSize, parseTokenSecrets } from "@packwire/server/internal";
import { createPasswordChecker, listUsers, parseAuthorizedKeys } from "@packwire/server/node";
import type { Context } from "../context.ts";
import { fatal, misuse } from "../exit.ts";
import { warn } from "../terminal/output.ts";
import type { ServeFlags } from "./serve-flags.ts";
import { ensureTokenSecret } from "./token-secrets.ts";

/** What a file says now. It is parsed again when it has changed, so that a login can be added or revoked at once. */
async function watched<Value>(
  { fs }: Context,
  path: string,
  read: (content: Uint8Array) => Value,
): Promise<() => Promise<Value>> {
  let last: { content: Uint8Array; value: Value } | undefined;
  async function current(): Promise<Value> {
    const content = await fs.readFile(path).catch((cause: Error) => {
      // As `not-found`, it would tell a client that there is no such repository, and name the file.
      throw new GitError("invalid-config", cause.message, { cause });
    });
    if (!last || !equalBytes(content, last.content)) last = { content, value: read(content) };
    return last.value;
  }
  await current();
  return current;
}

/** A bad line costs only its own key. A server that would start with no key at all does not start. */
function keysReader(): (content: Uint8Array) => Map<string, string> {
  let isFirst = true;
  return (content) => {
    const faults: GitError[] = [];
    const keys = parseAuthorizedKeys(content, (fault) => faults.push(fault));
    if (isFirst && keys.size === 0 && faults[0]) throw faults[0];
    isFirst = false;
    for (const { message } of faults) warn(`${message}, and is left out`);
    return keys;
  };
}

function checkFlags(flags: ServeFlags, allowPush: boolean, needsLogin: boolean): void {
  if (flags.create && !allowPush) throw misuse("--create needs --allow-push");
  if (flags.ssh !== undefined && flags.authorizedKeys === undefined)
    throw misuse("--ssh needs --authorized-keys");
  if (flags.allowAnonymousPush && flags.access !== undefined)
    throw misuse("--allow-anonymous-push and --access cannot be used together");
  if (
    allowPush &&
    flags.http !== undefined &&
    !needsLogin &&
    !flags.allowAnonymousPush &&
    !isLoopback(flags.host)
  ) {
    throw fatal(
      `anyone who can reach ${quote(flags.host)} could push: add --users, or --allow-anonymous-push`,
    );
  }
}

/** Who may do what, from `serve`'s flags. */
export async function accessHooks(
  flags: ServeFlags,
  context: Context,
): Promise<Pick<ServerOptions<string>, "authenticate" | "authorize" | "settings" | "quota">> {
  const allowPush = Boolean(flags.allowPush || flags.allowAnonymousPush);
  const needsLogin = (flags.users ?? flags.tokenSecret ?? flags.access) !== undefined;
  checkFlags(flags, allowPush, needsLogin);
  const quota = flags.quota === undefined ? undefined : parseSize(flags.quota);
  const watch = <Value>(path: string | undefined, read: (content: Uint8Array) => Value) =>
    path === undefined ? undefined : watched(context, path, read);
  const users = await watch(flags.users, (file) => ({
    check: createPasswordChecker(file),
    names: new Set(listUsers(file)),
  }));
  const keys = await watch(flags.authorizedKeys, keysReader());
  const rules = await watch(flags.access, (file) => parseAccessRules(file, quote(flags.access!)));
  if (flags.tokenSecret !== undefined) await ensureTokenSecret(context, flags.tokenSecret);

  const hooks = guardedHooks({
    rules,
    tokenSecrets: await watch(flags.tokenSecret, parseTokenSecrets),
    checkPassword: users && (async (name, password) => (await users()).check(name, password)),
    async userOfKey(key) {
      const comment = (await keys?.())?.get(key);
      return comment === "" ? "key" : comment;
    },
    isUser:
      users &&
      (async (name) =>
        (await users()).names.has(name.normalize()) ||
        [...((await keys?.())?.values() ?? [])].includes(name)),
  });
  return {
    quota,
    settings: hooks.settings,
    // Where none is needed, a login that a client sends unasked proves nothing and does no harm.
    authenticate: (login, peer) =>
      needsLogin || login.type === "key" ? hooks.authenticate(login, peer) : "anonymous",
    async authorize(request) {
      const isOpen = request.transport === "git" ? !rules : !needsLogin;
      if (!isOpen && !(await hooks.authorize(request))) return false;
      if (request.access === "write" && !allowPush)
        throw new GitError("forbidden", "this server is read-only");
      return true;
    },
  };
}
