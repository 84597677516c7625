import { existsSync } from "node:fs";
import { GitError, isGitError, quote } from "@packwire/bytes";
import type { CredentialProvider } from "../options.ts";
import type { NodeHttpContext } from "./context.ts";
import { readTextFile } from "./text-file.ts";

interface Entry {
  /** Undefined for `default`. */
  readonly machine: string | undefined;
  login?: string;
  password?: string;
}

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };

/** Words in pairs, however they are spread over lines. `path` is for messages. */
function parseNetrc(text: string, path: string): Entry[] {
  const entries: Entry[] = [];
  const words = /"((?:[^"\\]|\\.)*)"|[^ \t\n]+/gs;

  function next(): string | undefined {
    const match = words.exec(text);
    if (!match) {
      words.lastIndex = text.length;
      return undefined;
    }
    const [word, quoted] = match;
    if (quoted !== undefined) return quoted.replace(/\\(.)/gs, (_, letter) => ESCAPES[letter] ?? letter);
    if (!word.startsWith('"')) return word;
    const line = text.slice(0, match.index).split("\n").length;
    throw new GitError("invalid-config", `the quote on line ${line} of ${quote(path)} is never closed`);
  }
  function skipTo(end: RegExp): void {
    const distance = text.slice(words.lastIndex).search(end);
    words.lastIndex = distance < 0 ? text.length : words.lastIndex + distance;
  }

  for (let word = next(); word !== undefined; word = next()) {
    const keyword = word.toLowerCase();
    if (keyword.startsWith("#")) skipTo(/\n/);
    else if (keyword === "macdef") skipTo(/\n[ \t]*\n/);
    else if (keyword === "account") next();
    else if (keyword === "default") entries.push({ machine: undefined });
    else if (keyword === "machine") entries.push({ machine: next()?.toLowerCase() ?? "" });
    else if (keyword === "login" || keyword === "password")
      Object.assign(entries.at(-1) ?? {}, { [keyword]: next() });
  }
  return entries.filter(({ login, password }) => login !== undefined || password !== undefined);
}

/** As in git, a file that cannot be used stops nothing, since a helper may yet have the login. */
function readNetrc({ env, onStderr }: NodeHttpContext): Entry[] {
  const isWindows = process.platform === "win32";
  const home = env.HOME || (isWindows ? env.USERPROFILE : undefined);
  const usual = (isWindows ? [".netrc", "_netrc"] : [".netrc"]).map((name) => `${home}/${name}`);
  const path = env.NETRC || (home && usual.find((path) => existsSync(path)));
  try {
    return path ? parseNetrc(readTextFile(path, "the logins in") ?? "", path) : [];
  } catch (error) {
    if (!isGitError(error)) throw error;
    onStderr?.(`warning: ${error.message}\n`);
    return [];
  }
}

/**
 * The login in `~/.netrc`: that of the first entry for the host, and for the URL's user if it has one. Any origin may
 * have its own entry, but `default` is kept from those that a server has chosen.
 */
export function netrcCredentials(context: NodeHttpContext): CredentialProvider[] {
  let entries: Entry[] | undefined;
  const provider = (isNamed: boolean): CredentialProvider => ({
    early: true,
    anyOrigin: isNamed,
    get({ url, username }) {
      const host = url.hostname.replace(/^\[|\]$/g, "");
      entries ??= readNetrc(context);
      const entry = entries.find(
        ({ machine = host, login = username }) => machine === host && (!username || login === username),
      );
      if (!entry || isNamed !== (entry.machine !== undefined)) return undefined;
      return { username: entry.login ?? username ?? "", password: entry.password ?? "" };
    },
  });
  return [provider(true), provider(false)];
}
