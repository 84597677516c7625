// A token that a server gives out and later takes back, with no record of it in between: JSON under AES-GCM, after its
// 12-byte nonce, in base64. It is encrypted and not just signed, since it may hold a login.

import { decodeText, encodeText } from "@packwire/bytes";
import { digest } from "@packwire/oid";

type Bytes = Uint8Array<ArrayBuffer>;

function keyFor(purpose: string, secret: string): ReturnType<typeof crypto.subtle.importKey> {
  const key = digest(encodeText(`${purpose}\0${secret}`), "sha256") as Bytes;
  return crypto.subtle.importKey("raw", key, "AES-GCM", false, ["encrypt", "decrypt"]);
}

/** Each `purpose` has a key of its own, so that one kind of token cannot pass for another. */
export async function sealToken(claims: object, purpose: string, secret: string): Promise<string> {
  const iv = crypto.getRandomValues(new Uint8Array(12));
  const sealed = await crypto.subtle.encrypt(
    { name: "AES-GCM", iv },
    await keyFor(purpose, secret),
    encodeText(JSON.stringify(claims)) as Bytes,
  );
  return btoa(String.fromCharCode(...iv, ...new Uint8Array(sealed)));
}

/** Undefined unless it was sealed for this purpose with this secret. */
export async function openToken<Claims>(
  token: string,
  purpose: string,
  secret: string,
): Promise<Claims | undefined> {
  try {
    const bytes = Uint8Array.from(atob(token), (byte) => byte.charCodeAt(0));
    const plain = await crypto.subtle.decrypt(
      { name: "AES-GCM", iv: bytes.subarray(0, 12) },
      await keyFor(purpose, secret),
      bytes.subarray(12),
    );
    return JSON.parse(decodeText(new Uint8Array(plain))) as Claims;
  } catch {
    return undefined;
  }
}
