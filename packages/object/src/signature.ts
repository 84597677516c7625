import { decodeText, encodeText } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import type { RawObject } from "./raw-object.ts";

export interface SignedPayload {
  /** Armoured, with its final line feed, as gpg, gpgsm or ssh-keygen take it. */
  readonly signature: string;
  /** Exactly the bytes that were signed. */
  readonly payload: Uint8Array;
}

const SIGNATURE_START = /\n-----BEGIN (?:PGP SIGNATURE|PGP MESSAGE|SIGNED MESSAGE|SSH SIGNATURE)-----/g;

/**
 * Separates a signed commit or tag into what a verifier needs. A commit carries its signature in a header,
 * one for each hash it was signed in; a tag carries it at the end of its message.
 */
export function extractSignature(
  { type, content }: RawObject,
  hash: HashAlgorithm,
): SignedPayload | undefined {
  if (type !== "commit" && type !== "tag") return undefined;
  const text = decodeText(content);
  const blank = text.indexOf("\n\n");
  const headerEnd = blank < 0 ? text.length : blank + 1;
  const ownHeader = hash === "sha1" ? "gpgsig " : "gpgsig-sha256 ";

  let signature = "";
  let unsigned = "";
  for (const header of text.slice(0, headerEnd).split(/(?<=\n)(?! )/)) {
    if (header.startsWith(ownHeader)) signature += header.slice(ownHeader.length).replaceAll("\n ", "\n");
    else if (!(type === "tag" ? /^gpgsig(?:-sha256)? / : /^gpgsig/).test(header)) unsigned += header;
  }

  let message = text.slice(headerEnd);
  if (type === "tag") {
    const start = [...message.matchAll(SIGNATURE_START)].at(-1)?.index;
    if (start === undefined) return undefined;
    signature = message.slice(start + 1);
    message = message.slice(0, start + 1);
  }
  return signature ? { signature, payload: encodeText(unsigned + message) } : undefined;
}
