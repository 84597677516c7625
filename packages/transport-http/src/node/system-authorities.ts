import { readdirSync, readFileSync } from "node:fs";
import { delimiter } from "node:path";
import type { Environment } from "@packwire/config";

/** Debian, Arch and Alpine; Fedora, newer and older; SUSE; macOS and the BSDs. The first that is there is the system's. */
const BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];
const DIRECTORIES = ["/etc/ssl/certs", "/etc/pki/tls/certs"];

/** As for OpenSSL, a place that cannot be read holds no authority. */
function orNone(read: () => string[]): string[] {
  try {
    return read();
  } catch {
    return [];
  }
}

const inFile = (path: string): string[] => orNone(() => [readFileSync(path, "utf8")]);

/** OpenSSL finds an authority by the hash of its name, and so trusts no other file that lies there. */
const inDirectory = (path: string): string[] =>
  orNone(() => readdirSync(path))
    .filter((name) => /^[0-9a-f]{8}\.\d+$/.test(name))
    .flatMap((name) => inFile(`${path}/${name}`));

/** Windows' certificate store, or the keychain of macOS. Node reads them from 22.15 on. */
function inNativeStore(): string[] {
  if (process.platform !== "win32" && process.platform !== "darwin") return [];
  const tls = process.getBuiltinModule("node:tls") as { getCACertificates?: (kind: string) => string[] };
  return orNone(() => tls.getCACertificates?.("system") ?? []);
}

let last: { key: string; authorities: string[] } | undefined;

/** The authorities that this machine trusts, as PEM. They are read once. */
export function systemAuthorities({ SSL_CERT_FILE, SSL_CERT_DIR }: Environment): readonly string[] {
  const key = [SSL_CERT_FILE, SSL_CERT_DIR].join("\0");
  if (last?.key === key) return last.authorities;
  // On Windows those paths would be on the current drive, where anyone may make them.
  const [bundles, directories] = process.platform === "win32" ? [[], []] : [BUNDLES, DIRECTORIES];
  let bundle: string[] = [];
  for (const path of SSL_CERT_FILE ? [SSL_CERT_FILE] : bundles)
    if (bundle.length === 0) bundle = inFile(path);
  const hashed = (SSL_CERT_DIR ? SSL_CERT_DIR.split(delimiter) : directories).flatMap(inDirectory);
  last = { key, authorities: [...bundle, ...hashed, ...inNativeStore()] };
  return last.authorities;
}
