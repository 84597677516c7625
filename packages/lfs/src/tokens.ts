import { decodeText, encodeText } from "@packwire/bytes";
import { digest } from "@packwire/oid";
import type { Peer } from "@packwire/protocol";
import type { Operation } from "./batch.ts";

/** What `git-lfs-authenticate` vouches for: that this peer asked for this repository. */
export interface Grant extends Pick<Peer, "transport" | "login"> {
  readonly path: string;
  readonly operation: Operation;
  /** In milliseconds since 1970. */
  readonly expires: number;
}

type Bytes = Uint8Array<ArrayBuffer>;

function keyFor(secret: string): ReturnType<typeof crypto.subtle.importKey> {
  return crypto.subtle.importKey(
    "raw",
    digest(encodeText(`lfs token\0${secret}`), "sha256") as Bytes,
    "AES-GCM",
    false,
    ["encrypt", "decrypt"],
  );
}

/** A token is encrypted, since a login may be a password. */
export async function sealGrant(grant: Grant, secret: string): Promise<string> {
  const iv = crypto.getRandomValues(new Uint8Array(12));
  const sealed = await crypto.subtle.encrypt(
    { name: "AES-GCM", iv },
    await keyFor(secret),
    encodeText(JSON.stringify(grant)) as Bytes,
  );
  return btoa(String.fromCharCode(...iv, ...new Uint8Array(sealed)));
}

/** Undefined unless it was sealed with this secret, and has not expired. */
export async function openGrant(token: string, secret: string): Promise<Grant | undefined> {
  try {
    const bytes = Uint8Array.from(atob(token), (byte) => byte.charCodeAt(0));
    const plain = await crypto.subtle.decrypt(
      { name: "AES-GCM", iv: bytes.subarray(0, 12) },
      await keyFor(secret),
      bytes.subarray(12),
    );
    const grant = JSON.parse(decodeText(new Uint8Array(plain))) as Grant;
    return grant.expires > Date.now() ? grant : undefined;
  } catch {
    return undefined;
  }
}
