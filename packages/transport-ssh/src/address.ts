import { GitError, quote } from "@packwire/bytes";
import type { RemoteUrl } from "@packwire/protocol";

export type Address = Pick<RemoteUrl, "user" | "host" | "port">;

/** These end up as arguments of `ssh`, and through `%h` and `%r` in the shell lines of its configuration. */
export function checkAddress({ user, host }: Address): void {
  if (!/^[\p{L}\p{N}_:][\p{L}\p{N}_.:%+-]*$/u.test(host))
    throw new GitError("invalid-url", `strange hostname ${quote(host)} blocked`);
  if (user !== undefined && !/^[\p{L}\p{N}_.][\p{L}\p{N}_.@+=,:/-]*$/u.test(user))
    throw new GitError("invalid-url", "strange user name blocked");
}

/** The line that the server's shell runs. */
export function remoteCommand(program: string, path: string): string {
  if (path === "" || path.startsWith("-"))
    throw new GitError("invalid-url", `strange pathname ${quote(path)} blocked`);
  return `${program} ${shellQuote(path)}`;
}

/** Text as one word for a POSIX shell, in the form that `git-shell` insists on. */
export function shellQuote(text: string): string {
  return `'${text.replace(/['!]/g, "'\\$&'")}'`;
}
