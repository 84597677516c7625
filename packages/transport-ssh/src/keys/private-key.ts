import { createPrivateKey, type KeyObject } from "node:crypto";
import { GitError } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import type { ParsedKey } from "ssh2";
import { tidyText } from "../files.ts";
import { loadSsh2 } from "../ssh2.ts";
import { decodeFields, encodeFields, uint32 } from "./wire.ts";

const MAGIC = Buffer.from("openssh-key-v1\0");
const ARMOURED = /-----BEGIN ([A-Z ]*PRIVATE KEY)-----(.*?)-----END \1-----/s;
const KEY_MARK = /PRIVATE KEY-----|^PuTTY-User-Key-File/;
/** What a PEM key that is encrypted the old way starts with. */
const HEADERS = /^\s*(Proc-Type: \S+)\s+(DEK-Info: \S+)/;

function armour(label: string, base64: string, headers = ""): string {
  return `-----BEGIN ${label}-----\n${headers}${base64.replace(/.{1,64}/g, "$&\n")}-----END ${label}-----\n`;
}

/**
 * A key as it was before it was put in a variable. There it may be in base64, quoted or indented, and have its line
 * breaks spelled out or turned into spaces.
 */
export function restoreKey(given: string | Uint8Array): string {
  const text = tidyText(given).replace(/(?:\\r)?\\n/g, "\n");
  const decoded = tidyText(Buffer.from(text, "base64"));
  const plain = KEY_MARK.test(decoded) ? decoded : text;
  const [, label, body = ""] = ARMOURED.exec(plain) ?? [];
  if (!label) return plain;
  const [headers = "", type, cipher] = HEADERS.exec(body) ?? [];
  return armour(label, body.slice(headers.length).replace(/\s/g, ""), headers && `${type}\n${cipher}\n\n`);
}

/** A key that was put where its path belongs would be shown in the error for a missing file. */
export function checkKeyFile({ GIT_SSH_KEY_FILE: path = "" }: Environment = process.env): void {
  if (KEY_MARK.test(restoreKey(path)) || path.includes("\n"))
    throw new GitError(
      "invalid-argument",
      "GIT_SSH_KEY_FILE takes a path: the key itself goes in GIT_SSH_KEY",
    );
}

/** The start of a key in OpenSSH's format, which is never encrypted. */
function openSshHeader(text: string): { cipher: string; publicKey: Buffer | undefined } | undefined {
  const [, label, body = ""] = ARMOURED.exec(text) ?? [];
  if (label !== "OPENSSH PRIVATE KEY") return undefined;
  const bytes = Buffer.from(body, "base64").subarray(MAGIC.length);
  // The cipher, the key derivation and its options, and then a count of keys.
  const fields = decodeFields(bytes).slice(0, 3);
  const [publicKey] = decodeFields(bytes.subarray(encodeFields(...fields).length + 4));
  return { cipher: fields[0]?.toString() ?? "none", publicKey };
}

export function isEncrypted(text: string): boolean {
  const header = openSshHeader(text);
  return header
    ? header.cipher !== "none"
    : /^-----BEGIN ENCRYPTED|^Proc-Type: 4,ENC|^Encryption: aes/m.test(text);
}

/** `ssh-keygen -Z` can choose a cipher that ssh2 cannot undo. */
export const hasForeignCipher = (text: string): boolean =>
  /^chacha20/.test(openSshHeader(text)?.cipher ?? "");

/** ssh2 reads Ed25519 only in OpenSSH's format, and the others also in the PEM of their own kind. */
function encodeForSsh2(key: KeyObject): string {
  if (key.asymmetricKeyType !== "ed25519")
    return key.export({ format: "pem", type: key.asymmetricKeyType === "ec" ? "sec1" : "pkcs1" }).toString();
  const { d = "", x = "" } = key.export({ format: "jwk" });
  const [seed, point] = [Buffer.from(d, "base64url"), Buffer.from(x, "base64url")];
  const publicKey = encodeFields("ssh-ed25519", point);
  // Two equal check numbers, the pair, an empty comment, and padding up to a multiple of eight.
  const secret = [
    Buffer.alloc(8),
    publicKey,
    encodeFields(Buffer.concat([seed, point]), ""),
    Buffer.of(1, 2, 3, 4, 5),
  ];
  const file = [
    MAGIC,
    encodeFields("none", "none", ""),
    uint32(1),
    encodeFields(publicKey, Buffer.concat(secret)),
  ];
  return armour("OPENSSH PRIVATE KEY", Buffer.concat(file).toString("base64"));
}

/** A key in PKCS#8 or PEM as ssh2 takes it. Anything else is left as it is. */
export function convertKey(text: string, passphrase = ""): string {
  try {
    return encodeForSsh2(createPrivateKey({ key: text, passphrase }));
  } catch {
    return text;
  }
}

/** Undefined if the key cannot be read. The reason is dropped, as ssh2's can quote from the key. */
export function parsePrivateKey(text: string, passphrase?: string): ParsedKey | undefined {
  try {
    const key = loadSsh2().utils.parseKey(convertKey(text, passphrase), passphrase);
    return key instanceof Error || !key.isPrivateKey() ? undefined : key;
  } catch {
    return undefined;
  }
}

/** The public key in a `.pub` file, or in a private one if that needs no passphrase to tell. */
export function publicKeyOf(text: string): Buffer | undefined {
  const listed = /^\s*(?:ssh|ecdsa|sk)-\S+[ \t]+(AAAA\S+)/.exec(text)?.[1];
  if (listed) return Buffer.from(listed, "base64");
  return openSshHeader(text)?.publicKey ?? parsePrivateKey(text)?.getPublicSSH();
}
