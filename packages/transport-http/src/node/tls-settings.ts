import { readdirSync, readFileSync, statSync } from "node:fs";
import { GitError, quote } from "@packwire/bytes";
import { fileError } from "@packwire/bytes/node";
import { type Config, type Environment, expandPath } from "@packwire/config";
import type { HttpTransportOptions, TlsOptions } from "../options.ts";
import { systemAuthorities } from "./system-authorities.ts";

const VERSIONS = new Map<string, TlsOptions["minVersion"]>([
  ["", undefined],
  ["tlsv1", "TLSv1"],
  ["tlsv1.0", "TLSv1"],
  ["tlsv1.1", "TLSv1.1"],
  ["tlsv1.2", "TLSv1.2"],
  ["tlsv1.3", "TLSv1.3"],
]);

const text = (path: string): string => readFileSync(path, "utf8");

const texts = (path: string): string[] =>
  readdirSync(path)
    .filter((name) => statSync(`${path}/${name}`, { throwIfNoEntry: false })?.isFile())
    .map((name) => text(`${path}/${name}`));

/** The pin of a public key in a PEM or DER file. */
function pinsIn(path: string): string[] {
  const content = readFileSync(path);
  const [, pem] = /-----BEGIN PUBLIC KEY-----([^-]*)/.exec(content.toString("latin1")) ?? [];
  const der = pem ? Buffer.from(pem, "base64") : content;
  return [process.getBuiltinModule("node:crypto").createHash("sha256").update(der).digest("base64")];
}

/** Git for Windows names its own bundle from where it is installed: by `%(prefix)`, or in older versions by a lone slash. */
function expandPrefix(path: string, { PATH = "" }: Environment): string {
  const prefix = /([^;]+)[/\\]libexec[/\\]git-core(?:;|$)/.exec(PATH)?.[1];
  if (process.platform !== "win32") return path.replace(/^%\(prefix\)\/(\/)?/, (_, root) => root ?? "/usr/");
  return prefix ? path.replace(/^(?:%\(prefix\))?\/(?!\/)/, () => `${prefix}/`) : path;
}

/** `config` has the `http.*` settings of one URL. Unless that `isSecure`, only a redirect can make its authorities matter. */
export function tlsSettings(
  config: Config,
  env: Environment,
  isSecure: boolean,
): Pick<HttpTransportOptions, "tls" | "proxyTls"> {
  function read<Value>(
    variable: string | undefined,
    key: string,
    load: (path: string) => Value,
  ): Value | undefined {
    const path = (variable && env[variable]) ?? config.get(key);
    try {
      return path ? load(expandPrefix(expandPath(path, env.HOME), env)) : undefined;
    } catch (cause) {
      throw fileError(cause, `read ${key}`, path!);
    }
  }
  // Git for Windows' stock config names a bundle even where it has chosen the system's store.
  const readsBundle =
    config.get("http.sslBackend") !== "schannel" || config.getBoolean("http.schannelUseSSLCAInfo");

  function authorities(variable: string, key: string, directory: () => string[] | undefined): TlsOptions {
    try {
      const bundle = readsBundle ? read(`${variable}_CAINFO`, `${key}CAInfo`, text) : undefined;
      const more = directory();
      if (bundle !== undefined) return { ca: [bundle, ...(more ?? [])] };
      return { extraCa: () => (more ? [...systemAuthorities(env), ...more] : systemAuthorities(env)) };
    } catch (error) {
      if (isSecure) throw error;
      return {
        extraCa() {
          throw error;
        },
      };
    }
  }
  function identity(variable: string, key: string): TlsOptions {
    const cert = read(`${variable}_CERT`, `${key}Cert`, text);
    return cert ? { cert, key: read(`${variable}_KEY`, `${key}Key`, text) ?? cert } : {};
  }

  const version = env.GIT_SSL_VERSION ?? config.get("http.sslVersion") ?? "";
  if (!VERSIONS.has(version))
    throw new GitError("unsupported", `http.sslVersion ${quote(version)} is not supported`);
  const minVersion = VERSIONS.get(version);
  const ciphers = env.GIT_SSL_CIPHER_LIST ?? config.get("http.sslCipherList");
  const pins = config.get("http.pinnedPubkey");
  const pinnedKeys = pins?.startsWith("sha256//")
    ? pins.split(";").map((pin) => pin.replace("sha256//", ""))
    : read(undefined, "http.pinnedPubkey", pinsIn);
  const isTrusting = env.GIT_SSL_NO_VERIFY !== undefined || config.getBoolean("http.sslVerify") === false;
  return {
    tls: {
      ...(!isTrusting &&
        authorities("GIT_SSL", "http.ssl", () => read("GIT_SSL_CAPATH", "http.sslCAPath", texts))),
      ...identity("GIT_SSL", "http.ssl"),
      ...(minVersion && { minVersion }),
      ...(ciphers && { ciphers }),
      ...(pinnedKeys && { pinnedKeys }),
      ...(isTrusting && { rejectUnauthorized: false }),
    },
    proxyTls: {
      ...authorities("GIT_PROXY_SSL", "http.proxySSL", () => undefined),
      ...identity("GIT_PROXY_SSL", "http.proxySSL"),
    },
  };
}
