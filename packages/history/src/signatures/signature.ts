import { decodeText } from "@packwire/bytes";
import {
  decodeCommit,
  decodeTag,
  extractSignature,
  type RawObject,
  type SignedPayload,
} from "@packwire/object";
import type { HashAlgorithm } from "@packwire/oid";

export interface Signature extends SignedPayload {
  /** As in `gpg.format`. */
  readonly format: "openpgp" | "x509" | "ssh" | "unknown";
  /** The committer's or the tagger's, in seconds since 1970. It is only the signer's word. */
  readonly time: number | undefined;
}

const FORMATS = new Map<string | undefined, Signature["format"]>([
  ["PGP SIGNATURE", "openpgp"],
  ["PGP MESSAGE", "openpgp"],
  ["SIGNED MESSAGE", "x509"],
  ["SSH SIGNATURE", "ssh"],
]);

/** Both commits and tags start with a word and an id. */
function hashOf(content: Uint8Array): HashAlgorithm {
  return /^\w+ [0-9a-f]{64}\n/i.test(decodeText(content.subarray(0, 80))) ? "sha256" : "sha1";
}

/**
 * The signature of a commit or a tag, with exactly the bytes that it is of. Undefined if there is none. Of a commit that
 * is signed in both hashes, it gives the signature for the hash that the commit is written in.
 */
export function signatureOf(object: RawObject): Signature | undefined {
  const { type, content } = object;
  const hash = hashOf(content);
  const signed = extractSignature(object, hash);
  if (!signed) return undefined;
  const signer = type === "commit" ? decodeCommit(content, hash).committer : decodeTag(content, hash).tagger;
  const format = FORMATS.get(/^-----BEGIN ([A-Z ]+)-----/.exec(signed.signature)?.[1]) ?? "unknown";
  return { ...signed, format, time: signer?.time };
}
