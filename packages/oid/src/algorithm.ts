import { GitError, quote } from "@packwire/bytes";

export type HashAlgorithm = "sha1" | "sha256";

export const hashAlgorithms: readonly HashAlgorithm[] = ["sha1", "sha256"];

/** The length of a raw id in bytes. In hex it is twice that. */
export function idLength(hash: HashAlgorithm): number {
  return parseHashAlgorithm(hash) === "sha1" ? 20 : 32;
}

/** Checks a name from a flag, a config file or the wire. */
export function parseHashAlgorithm(name: string): HashAlgorithm {
  if (name === "sha1" || name === "sha256") return name;
  throw new GitError("unsupported", `unknown hash algorithm ${quote(String(name))}`);
}
