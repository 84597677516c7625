// The signatures that `ssh-keygen -Y sign` makes, from OpenSSH's PROTOCOL.sshsig.

import { concatBytes, decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { digestOf, isSignedBy } from "./ssh-crypto.ts";
import { decodeSshKey, type SshKey } from "./ssh-key.ts";
import { encodeString, fromBase64, SshReader } from "./ssh-wire.ts";

export interface SshSignature {
  readonly key: SshKey;
  readonly namespace: string;
  readonly hash: "sha256" | "sha512";
  readonly signature: Uint8Array;
}

const MAGIC = "SSHSIG";
/** Nothing may follow it: in a tag, that would be text which nobody has signed. */
const ARMOUR = /^-----BEGIN SSH SIGNATURE-----\r?\n([^-]*)\n-----END SSH SIGNATURE-----\s*$/;

/** It fails as `decodeSshKey` does. */
export function decodeSshSignature(armoured: string): SshSignature {
  if (!armoured.startsWith("-----BEGIN SSH SIGNATURE-----"))
    throw new GitError(
      "unsupported",
      `this is not an SSH signature: it starts with ${quote(armoured.split("\n", 1)[0]!)}`,
    );
  const bytes = fromBase64(ARMOUR.exec(armoured)?.[1] ?? "-");
  if (!bytes)
    throw new GitError("corrupt-object", "the signature's armour is malformed, or has text after it");
  const reader = new SshReader(bytes, "the signature");
  if (decodeText(reader.bytes(MAGIC.length)) !== MAGIC) throw reader.error(`does not start with ${MAGIC}`);
  const version = reader.uint32();
  if (version !== 1)
    throw new GitError("unsupported", `version ${version} of SSH signatures is not supported`);
  const key = decodeSshKey(reader.string());
  const [namespace, _reserved, hash, signature] = [
    reader.text(),
    reader.string(),
    reader.text(),
    reader.string(),
  ];
  reader.end();
  if (hash !== "sha256" && hash !== "sha512")
    throw new GitError("unsupported", `the hash ${quote(hash)} is not supported`);
  return { key, namespace, hash, signature };
}

/** Whether its own key made it of this payload. That says nothing of whose the key is. */
export async function fitsPayload(
  { key, namespace, hash, signature }: SshSignature,
  payload: Uint8Array,
): Promise<boolean> {
  const digest = await digestOf(hash === "sha256" ? "SHA-256" : "SHA-512", payload);
  return isSignedBy(
    key,
    signature,
    concatBytes([encodeText(MAGIC), ...[namespace, "", hash, digest].map(encodeString)]),
  );
}
