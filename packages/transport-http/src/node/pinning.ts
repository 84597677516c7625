import { createHash, type KeyObject, X509Certificate } from "node:crypto";
import { type ConnectionOptions, checkServerIdentity } from "node:tls";
import { GitError } from "@packwire/bytes";
import type { TlsOptions } from "../options.ts";

function pinOf(key: KeyObject): string {
  return createHash("sha256")
    .update(key.export({ type: "spki", format: "der" }))
    .digest("base64");
}

/** What makes a connection fail, before anything is sent, unless the server has one of the pinned keys. */
export function pinning({ pinnedKeys = [], rejectUnauthorized }: TlsOptions): ConnectionOptions {
  // The check below is run only by Node, and only of a certificate that it has verified.
  if (rejectUnauthorized === false || process.versions.bun || process.versions.deno)
    throw new GitError("unsupported", "http.pinnedPubkey is supported only on Node, and with http.sslVerify");
  return {
    checkServerIdentity: (host, certificate) =>
      checkServerIdentity(host, certificate) ??
      (pinnedKeys.includes(pinOf(new X509Certificate(certificate.raw).publicKey))
        ? undefined
        : new GitError("auth", "the server's public key does not match http.pinnedPubkey")),
  };
}
