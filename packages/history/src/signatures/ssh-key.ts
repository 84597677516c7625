// Public keys (RFCs 4253, 5656 and 8709), and OpenSSH's security keys and certificates (its PROTOCOL.u2f and PROTOCOL.certkeys).

import { concatBytes, GitError, quote } from "@packwire/bytes";
import { encodeString, SshReader } from "./ssh-wire.ts";

export type KeyMaterial =
  | { readonly kind: "ed25519"; readonly point: Uint8Array }
  | { readonly kind: "ecdsa"; readonly point: Uint8Array; readonly bits: 256 | 384 | 521 }
  | { readonly kind: "rsa"; readonly exponent: Uint8Array; readonly modulus: Uint8Array };

export interface SshKey {
  readonly type: string;
  /** Its encoding, without any certificate. */
  readonly blob: Uint8Array;
  readonly material: KeyMaterial;
  /** Only a security key has one. */
  readonly application?: Uint8Array;
  readonly certificate?: Certificate;
}

export interface Certificate {
  /** The encoding of the key with all of this. */
  readonly blob: Uint8Array;
  readonly isForUser: boolean;
  readonly principals: readonly string[];
  /** In seconds since 1970. */
  readonly validAfter: number;
  /** The first second at which it is not valid. */
  readonly validBefore: number;
  readonly criticalOptions: readonly string[];
  readonly authority: SshKey;
  readonly signed: Uint8Array;
  readonly signature: Uint8Array;
}

const CERTIFICATE = "-cert-v01@openssh.com";
const FOR_USER = 1;

function readMaterial(reader: SshReader, type: string): KeyMaterial {
  if (type === "ssh-rsa") return { kind: "rsa", exponent: reader.mpint(), modulus: reader.mpint() };
  if (type === "ssh-ed25519" || type === "sk-ssh-ed25519@openssh.com")
    return { kind: "ed25519", point: reader.string() };
  const bits =
    ([256, 384, 521] as const).find((size) => type === `ecdsa-sha2-nistp${size}`) ??
    (type === "sk-ecdsa-sha2-nistp256@openssh.com" ? 256 : undefined);
  if (!bits) throw new GitError("unsupported", `the key type ${quote(type)} is not supported`);
  if (reader.text() !== `nistp${bits}`) throw reader.error("names another curve");
  const point = reader.string();
  // A compressed point would be a second spelling of the key.
  if (point[0] !== 4) throw reader.error("has a malformed point");
  return { kind: "ecdsa", bits, point };
}

function readTexts(reader: SshReader): string[] {
  const list = new SshReader(reader.string(), "a list in the certificate");
  const texts: string[] = [];
  while (list.remaining > 0) texts.push(list.text());
  return texts;
}

function readCertificate(reader: SshReader, blob: Uint8Array): Certificate {
  const [_serial, role, _name] = [reader.uint64(), reader.uint32(), reader.string()];
  const [principals, validAfter, validBefore] = [readTexts(reader), reader.uint64(), reader.uint64()];
  // Each name is followed by its value.
  const criticalOptions = readTexts(reader).filter((_, index) => index % 2 === 0);
  const [_extensions, _reserved] = [reader.string(), reader.string()];
  const authority = decodeSshKey(reader.string(), false);
  const signed = blob.subarray(0, reader.position);
  const isForUser = role === FOR_USER;
  return {
    blob,
    isForUser,
    principals,
    validAfter,
    validBefore,
    criticalOptions,
    authority,
    signed,
    signature: reader.string(),
  };
}

/** Fails with `unsupported` for a type that is not known, and with `corrupt-object` for a malformed key. */
export function decodeSshKey(encoded: Uint8Array, mayBeCertified = true): SshKey {
  const reader = new SshReader(encoded, "the key");
  const name = reader.text();
  const isCertified = name.endsWith(CERTIFICATE);
  if (isCertified && !mayBeCertified) throw reader.error("of an authority is itself a certificate");
  const isOnDevice = name.startsWith("sk-");
  const type = isCertified ? name.replace(CERTIFICATE, isOnDevice ? "@openssh.com" : "") : name;
  // A certificate starts with a nonce.
  if (isCertified) reader.string();
  const start = reader.position;
  const material = readMaterial(reader, type);
  const application = isOnDevice ? reader.string() : undefined;
  const blob = concatBytes([encodeString(type), encoded.subarray(start, reader.position)]);
  const certificate = isCertified ? readCertificate(reader, encoded) : undefined;
  reader.end();
  return { type, blob, material, application, certificate };
}
