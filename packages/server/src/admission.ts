import { GitError, quote } from "@packwire/bytes";
import type { Peer, ServiceName } from "@packwire/protocol";
import type { RequestContext, ServerHooks } from "./options.ts";

/** A repository's path in one spelling. Undefined if it could lead anywhere but down from a root. */
function normalizePath(given: string): string | undefined {
  const path = given
    .replace(/^\//, "")
    .replace(/\/$/, "")
    .replace(/\/\.git$/, "");
  const isSafe =
    path.length <= 1024 && path.split("/").every((name) => !/^\.{0,2}$|^\.git$|[\\:\0-\x1f\x7f]/i.test(name));
  return isSafe ? path : undefined;
}

type Facts = Omit<RequestContext, "user" | "login" | "signal" | "header">;

export function factsOf(
  { transport, remoteAddress, path: given }: Peer & { path: string },
  service: ServiceName,
): Facts {
  const path = normalizePath(given);
  const access = service === "git-upload-pack" ? "read" : "write";
  return {
    service,
    transport,
    remoteAddress,
    access,
    path: path ?? given,
    name: (path ?? "").replace(/(?:\.git)+$/i, ""),
  };
}

export const notFound = (path: string): GitError =>
  new GitError("not-found", `repository ${quote(path)} not found`);

export async function identify(
  hooks: ServerHooks,
  { transport, login, remoteAddress, header }: Peer,
  signal: AbortSignal,
): Promise<unknown> {
  if (!login || !hooks.authenticate) return undefined;
  const user = await hooks.authenticate(login, { transport, remoteAddress, header, signal });
  if (user === undefined || user === null || user === false)
    throw new GitError("auth", "authentication failed");
  return user;
}

export async function admit(
  hooks: ServerHooks,
  request: Peer & { path: string },
  signal: AbortSignal,
): Promise<unknown> {
  if (normalizePath(request.path) === undefined) throw new GitError("not-found", "repository not found");
  return identify(hooks, request, signal);
}

export async function authorize(hooks: ServerHooks, context: RequestContext): Promise<void> {
  const anonymous = context.user === undefined;
  const usual = hooks.authenticate ? !anonymous : context.access === "read";
  if (hooks.authorize ? await hooks.authorize(context) : usual) return;
  if (anonymous && hooks.authenticate) throw new GitError("auth", "authentication is required");
  throw new GitError("forbidden", `${context.access} access to ${quote(context.path)} is not allowed`);
}
