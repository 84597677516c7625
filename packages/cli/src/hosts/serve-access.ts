import { equalBytes, GitError, quote } from "@packwire/bytes";
import { isLoopback } from "@packwire/protocol/internal";
import type { ServerHooks } from "@packwire/server";
import { createPasswordChecker, parseAuthorizedKeys } from "@packwire/server/node";
import type { Context } from "../context.ts";
import { fatal, misuse } from "../exit.ts";
import { warn } from "../terminal/output.ts";
import type { ServeFlags } from "./serve-flags.ts";

/** What a file says now. It is parsed again when it has changed, so that a login can be added or revoked at once. */
async function watched<Value>(
  { fs }: Context,
  path: string,
  read: (content: Uint8Array) => Value,
): Promise<() => Promise<Value>> {
  let last: { content: Uint8Array; value: Value } | undefined;
  async function current(): Promise<Value> {
    const content = await fs.readFile(path);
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

/** Who may do what, from `serve`'s flags. */
export async function accessHooks(
  flags: ServeFlags,
  context: Context,
): Promise<Pick<ServerHooks<string>, "authenticate" | "authorize">> {
  const allowPush = Boolean(flags.allowPush || flags.allowAnonymousPush);
  if (flags.create && !allowPush) throw misuse("--create needs --allow-push");
  if (flags.ssh !== undefined && flags.authorizedKeys === undefined)
    throw misuse("--ssh needs --authorized-keys");
  if (
    allowPush &&
    flags.http !== undefined &&
    flags.users === undefined &&
    !flags.allowAnonymousPush &&
    !isLoopback(flags.host)
  ) {
    throw fatal(
      `anyone who can reach ${quote(flags.host)} could push: add --users, or --allow-anonymous-push`,
    );
  }
  const users =
    flags.users === undefined ? undefined : await watched(context, flags.users, createPasswordChecker);
  const keys =
    flags.authorizedKeys === undefined
      ? undefined
      : await watched(context, flags.authorizedKeys, keysReader());

  return {
    async authenticate(login) {
      if (login.type === "key") {
        const comment = (await keys?.())?.get(login.key);
        return comment === "" ? "key" : comment;
      }
      // Without a users file, a login that a client sends unasked proves nothing and does no harm.
      if (!users) return "anonymous";
      return (
        login.type === "password" && (await (await users())(login.username, login.password)) && login.username
      );
    },
    authorize({ transport, access, user }) {
      if (transport === "http" && users && user === undefined) return false;
      if (access === "write" && !allowPush) throw new GitError("forbidden", "this server is read-only");
      return true;
    },
  };
}
