import { existsSync, readFileSync } from "node:fs";
import tls, { type ConnectionOptions, type SecureContext } from "node:tls";
import type { TlsOptions } from "../options.ts";

/** What Node trusts when it is given no authorities. Before 22.15 it does not say. */
function nodeAuthorities(): readonly string[] {
  const { getCACertificates } = tls as { getCACertificates?: (kind: string) => string[] };
  if (getCACertificates) return getCACertificates("default");
  const extra = process.env.NODE_EXTRA_CA_CERTS ?? "";
  return [...tls.rootCertificates, ...(existsSync(extra) ? [readFileSync(extra, "utf8")] : [])];
}

/** Turns `extraCa` into `ca`. Most of a system's authorities are Node's too, and are given once. */
export function withAuthorities({ extraCa, ...options }: TlsOptions): TlsOptions {
  const extra = options.ca === undefined ? extraCa?.() : undefined;
  if (!extra?.length) return options;
  const all = [...nodeAuthorities(), ...extra]
    .join("\n")
    .match(/-----BEGIN [^-]+-----[^-]+-----END [^-]+-----/g);
  return { ...options, ca: [...new Map(all?.map((pem) => [pem.replace(/\s/g, ""), pem])).values()] };
}

let last: { key: string; secureContext: SecureContext } | undefined;

/** Reading a store of authorities takes longer than a handshake, so connections share the result. */
export function connectionOptions(given: TlsOptions): ConnectionOptions {
  const options = withAuthorities(given);
  if (options.ca === undefined || options.key !== undefined) return options;
  const key = JSON.stringify(options);
  if (last?.key !== key) last = { key, secureContext: tls.createSecureContext(options) };
  return { ...options, secureContext: last.secureContext };
}
