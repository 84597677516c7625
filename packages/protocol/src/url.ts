import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";

/** Where a remote repository is. */
export interface RemoteUrl {
  /**
   * In lower case. `ssh` for `host:path`, and `file` for a plain path. For a remote helper's `<name>::<address>` it is
   * `<name>::`, and the path is the address, both as they were given.
   */
  readonly scheme: string;
  readonly user?: string;
  readonly password?: string;
  /** Without the brackets around an IPv6 address. Empty for a path. */
  readonly host: string;
  readonly port?: number;
  /** Decoded. */
  readonly path: string;
  /** As it was given, less any user and password, so that it can be shown. */
  readonly text: string;
}

const URL_FORM = /^([a-z][a-z0-9+.-]*):\/\/(?:([^/]*)@)?(\[[^\]/]*\]|[^/:?#]*)(?::([^/?#]*))?(.*)$/is;
const HELPER_FORM = /^([a-z0-9][a-z0-9+.-]*::)(.*)$/is;
const SCP_FORM = /^(?:([^/:[]*)@)?(\[[^\]/]+\]|[^/:]+):(.*)$/s;

/** Takes out of a URL what could be a credential. A token often stands in the place of the user. */
export function redactUrl(given: string): string {
  // A database's URL can have its password in the query.
  const text = HELPER_FORM.test(given) ? given.replace(/(?<=[?&])\w*password=[^&]*&?/g, "") : given;
  if (text.includes("://")) return text.replace(/:\/\/[^/]*@/, "://");
  return SCP_FORM.test(text) ? text.replace(/^[^/:[]*@/, "") : text;
}

/** Reads any of the forms that git takes: a URL, scp's `[user@]host:path`, `<helper>::<address>`, or a path. */
export function parseRemoteUrl(given: string): RemoteUrl {
  // A password with a slash in it spills into the path, so an error shows nothing before the last @.
  const invalid = (problem: string): GitError =>
    new GitError("invalid-url", `invalid URL ${quote(given.replace(/(:\/\/|^).*@/s, "$1"))}: ${problem}`);
  const usual = withUsualBrackets(given);
  const text = redactUrl(usual);
  if (given === "" || given.includes("\0")) throw invalid("it is empty, or holds NUL");
  const helper = HELPER_FORM.exec(given);
  if (helper) return { scheme: helper[1]!, host: "", path: helper[2]!, text };

  const url = URL_FORM.exec(usual);
  if (!url) {
    const [, user, address = "", path] =
      (/^(?:[a-z]:[\\/]|\\\\)/i.test(given) ? null : SCP_FORM.exec(given)) ?? [];
    if (path === undefined) return { scheme: "file", host: "", path: given, text };
    // Brackets hold an IPv6 address, or a host and its port.
    const [, inner = user, host = "", port] = /^(?:(.*)@)?([^:@]*):(\d+)$/.exec(unbracket(address)) ?? [
      undefined,
      undefined,
      unbracket(address),
    ];
    return {
      scheme: "ssh",
      ...(inner && { user: inner }),
      host,
      ...(port && { port: Number(port) }),
      path: fromHome(path),
      text,
    };
  }

  const [, named = "", userInfo, address = "", port, rest = ""] = url;
  const scheme = named.toLowerCase().replace(/^git\+ssh$|^ssh\+git$/, "ssh");
  const [, user, password] = (userInfo === undefined ? null : /^([^:]*)(?::(.*))?$/s.exec(userInfo)) ?? [];
  const host = percentDecode(unbracket(address));
  if (port && !(/^\d+$/.test(port) && Number(port) < 65536))
    throw invalid("its port is not a number below 65536");
  if (host === "" && scheme !== "file") throw invalid("it has no host");
  const parts = {
    user: user && percentDecode(user),
    password: password && percentDecode(password),
    path: percentDecode(rest),
  };
  if (/[\0\r\n]/.test([host, parts.user, parts.password, parts.path].join()))
    throw invalid("it holds a line break or NUL");
  return {
    scheme,
    ...(parts.user !== undefined && { user: parts.user }),
    ...(parts.password !== undefined && { password: parts.password }),
    host,
    ...(port && { port: Number(port) }),
    path: scheme === "ssh" || scheme === "git" ? fromHome(parts.path) : parts.path,
    text,
  };
}

/** Git also takes an IPv6 address with no brackets, a user inside them, and a drive where the host would be. */
function withUsualBrackets(url: string): string {
  return url
    .replace(/^file:\/\/(?=[a-z]:[\\/])/i, "$&/")
    .replace(/^((?:git\+)?ssh(?:\+git)?:\/\/)\[([^/\]]*@)/i, "$1$2[")
    .replace(
      /^((?:(?:git\+)?ssh(?:\+git)?|git):\/\/(?:[^/]*@)?)((?:[\da-f]*:){2,}[\da-f.]*)(?=\/)/i,
      "$1[$2]",
    );
}

/** `/~user/repo` is relative to a home directory. */
function fromHome(path: string): string {
  return path.replace(/^\/~/, "~");
}

function unbracket(address: string): string {
  return address.replace(/^\[(.*)\]$/s, "$1");
}

/** Unlike `decodeURIComponent`, this keeps a stray `%` and bytes that are not UTF-8. */
export function percentDecode(text: string): string {
  const bytewise = text.replace(/%([0-9a-f]{2})/gi, (_, digits: string) => {
    const byte = Number.parseInt(digits, 16);
    return String.fromCharCode(byte < 0x80 ? byte : 0xdc00 | byte);
  });
  return decodeText(encodeText(bytewise));
}
