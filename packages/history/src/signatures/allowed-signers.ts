// The files of allowed signers and of revoked keys, as ssh-keygen(1) describes them.

import { decodeText, equalBytes, GitError, quote } from "@packwire/bytes";
import { compileWildcard } from "@packwire/config";
import { encodeString, fromBase64 } from "./ssh-wire.ts";

/** One line of an allowed-signers file. */
export interface AllowedSigner {
  /** Patterns, with `*`, `?` and a leading `!`. */
  readonly principals: readonly string[];
  /** In SSH's encoding. */
  readonly key: Uint8Array;
  /** Whether the key stands for those that it has certified, and not for itself. */
  readonly certAuthority?: boolean;
  /** Patterns. Default: all. */
  readonly namespaces?: readonly string[];
  /** The first second at which the key is valid, since 1970. */
  readonly validAfter?: number;
  /** The last. */
  readonly validBefore?: number;
}

type Options = Omit<AllowedSigner, "principals" | "key">;
type Fail = (problem: string) => never;

/** Whether a name fits some pattern, and none that starts with `!`. */
export function fitsPatterns(patterns: readonly string[], name: string): boolean {
  const fitting = patterns.filter((pattern) =>
    compileWildcard(pattern.replace(/^!/, "").replace(/[[\\]/g, "\\$&"))(name),
  );
  return fitting.length > 0 && !fitting.some((pattern) => pattern.startsWith("!"));
}

function parseLines<Value>(
  file: string | Uint8Array,
  what: string,
  parse: (line: string, fail: Fail) => Value,
): Value[] {
  const text = typeof file === "string" ? file : decodeText(file);
  if (text.startsWith("SSHKRL\n"))
    throw new GitError(
      "unsupported",
      `${what} are a binary KRL, which is not supported: list the public keys as text`,
    );
  if (text.includes("\0"))
    throw new GitError("invalid-config", `${what} hold a NUL byte: save the file as UTF-8`);
  return text
    .replace(/^\ufeff/, "")
    .split("\n")
    .flatMap((whole, index) => {
      const line = whole.trim();
      const fail: Fail = (problem) => {
        throw new GitError("invalid-config", `line ${index + 1} of ${what} ${problem}`);
      };
      // To ssh-keygen it ends no line, so what follows may be a signer or a part of a comment.
      if (line.includes("\r")) fail("holds a carriage return: end lines with LF or CRLF");
      return line === "" || line.startsWith("#") ? [] : [parse(line, fail)];
    });
}

/** From a type, the key in base64 and any comment. The encoding starts with the type again. */
function parseKey(text: string): Uint8Array | undefined {
  const [type = "", digits = ""] = text.split(/[ \t]+/, 2);
  const [key, start] = [fromBase64(digits), encodeString(type)];
  return key && equalBytes(key.subarray(0, start.length), start) ? key : undefined;
}

function parseTime(text: string, fail: Fail): number {
  const [, year, month, day, hour = "00", minute = "00", second = "00", utc] =
    /^(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?(Z|UTC)?$/i.exec(text) ?? [];
  const stamp = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
  // A day that its month lacks would roll over.
  if (new Date(`${stamp}Z`).toJSON()?.slice(0, stamp.length) !== stamp)
    fail(`has the time ${quote(text)}: write YYYYMMDD or YYYYMMDDHHMM[SS], with a Z after it for UTC`);
  return Date.parse(utc ? `${stamp}Z` : stamp) / 1000;
}

function parseOptions(text: string, fail: Fail): Options {
  const options: { -readonly [Name in keyof Options]: Options[Name] } = {};
  const seen = new Set<string>();
  for (const option of text.match(/(?:[^,"]|"[^"]*")+/g) ?? []) {
    const [, word = "", value] =
      /^([^=]*)(?:="([^"]*)")?$/.exec(option) ??
      fail(`needs double quotes around the value in ${quote(option)}`);
    const name = word.toLowerCase();
    if (seen.size === seen.add(name).size) fail(`repeats ${quote(word)}`);
    if (name === "cert-authority" && value === undefined) options.certAuthority = true;
    else if (name === "namespaces" && value !== undefined) options.namespaces = value.split(",");
    else if (name === "valid-after" && value !== undefined) options.validAfter = parseTime(value, fail);
    else if (name === "valid-before" && value !== undefined) options.validBefore = parseTime(value, fail);
    else fail(`has the unknown option ${quote(option)}`);
  }
  if ((options.validBefore ?? Infinity) <= (options.validAfter ?? -Infinity))
    fail("has a valid-before that is not after its valid-after");
  return options;
}

function parseSigner(line: string, fail: Fail): AllowedSigner {
  const [, quoted, bare, rest = ""] = /^(?:"([^"]*)"|([^ \t"]+))[ \t]+(.*)$/s.exec(line) ?? [];
  const names = quoted ?? bare;
  if (!names) fail("needs principals, a key type and a key, with spaces between them");
  const principals = names.split(",").filter(Boolean);
  const plain = parseKey(rest);
  if (plain) return { principals, key: plain };
  if (parseKey(line)) fail("starts with a key: put whose it is before it, such as an email address");
  const [, options = "", last = ""] = /^((?:[^ \t"]|"[^"]*")+)[ \t]+(.*)$/s.exec(rest) ?? [];
  const key =
    parseKey(last) ??
    fail("has no valid key after its principals and options, neither of which may hold a space");
  return { principals, key, ...parseOptions(options, fail) };
}

/** Reads the file that `gpg.ssh.allowedSignersFile` names. A line that it cannot understand fails with `invalid-config`. */
export function parseAllowedSigners(file: string | Uint8Array): AllowedSigner[] {
  return parseLines(file, "the allowed signers", parseSigner);
}

export function parseRevokedKeys(file: string | Uint8Array): Uint8Array[] {
  return parseLines(file, "the revoked keys", (line, fail) => parseKey(line) ?? fail("is not a public key"));
}
