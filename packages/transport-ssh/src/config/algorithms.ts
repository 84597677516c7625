/** A list of algorithms replaces the usual ones. After `+` it follows them, after `^` it goes first, and after `-` it is taken away. */

import type { Algorithms } from "ssh2";
import { fitsPattern } from "../patterns.ts";
import type { Choices } from "./choices.ts";

/** For host keys and the user's keys alike, in OpenSSH's order. */
const SIGNATURES = [
  "ssh-ed25519",
  "ecdsa-sha2-nistp256",
  "ecdsa-sha2-nistp384",
  "ecdsa-sha2-nistp521",
  "rsa-sha2-512",
  "rsa-sha2-256",
];
const LEGACY_SIGNATURES = ["ssh-rsa", "ssh-dss"];

function parseList(list: string): { sign: string; patterns: string[] } {
  const [, sign = "", rest = ""] = /^([+^-]?)(.*)$/s.exec(list)!;
  return { sign, patterns: rest.split(",") };
}

/** The type of the keys that make a kind of signature. */
export const keyTypeOf = (algorithm: string): string => algorithm.replace(/^rsa-.*/, "ssh-rsa");

/** The kinds of signature that `HostKeyAlgorithms` or `PubkeyAcceptedAlgorithms` allows. */
export function signatureAlgorithms(list: string | undefined): string[] {
  const { sign, patterns } = parseList(list ?? "+");
  const named = patterns.flatMap((pattern) =>
    [...SIGNATURES, ...LEGACY_SIGNATURES].filter((name) => fitsPattern(pattern, name)),
  );
  if (sign === "-") return SIGNATURES.filter((name) => !named.includes(name));
  return [...new Set([...(sign === "+" ? SIGNATURES : []), ...named, ...(sign === "^" ? SIGNATURES : [])])];
}

/** ssh2 refuses a name that it does not know, but matches a `RegExp` against those that it does. */
function changesOf(list: string | undefined): object | undefined {
  if (list === undefined) return undefined;
  const { sign, patterns } = parseList(list);
  const named = patterns.map(
    (pattern) =>
      new RegExp(
        `^${pattern
          .replace(/[^\w*?]/g, "\\$&")
          .replace(/\*+/g, ".*")
          .replaceAll("?", ".")}$`,
      ),
  );
  if (sign === "") return { remove: [/./], append: named };
  return { [sign === "+" ? "append" : sign === "-" ? "remove" : "prepend"]: named };
}

export function transportAlgorithms(choices: Choices): Algorithms {
  return {
    kex: changesOf(choices.word("kexalgorithms")),
    cipher: changesOf(choices.word("ciphers")),
    hmac: changesOf(choices.word("macs")),
  } as Algorithms;
}
