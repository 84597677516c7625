import { readdirSync, readFileSync, statSync } from "node:fs";
import { GitError, quote } from "@packwire/bytes";
import { fileError } from "@packwire/bytes/node";
import { type Config, type Environment, expandPath } from "@packwire/config";
import type { HttpTransportOptions, TlsOptions } from "../options.ts";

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

/** `config` has the `http.*` settings of one URL. */
export function tlsSettings(
  config: Config,
  env: Environment,
): Pick<HttpTransportOptions, "tls" | "proxyTls"> {
  function read<Value>(
    variable: string | undefined,
    key: string,
    load: (path: string) => Value,
  ): Value | undefined {
    const path = (variable && env[variable]) ?? config.get(key);
    try {
      return path ? load(expandPath(path, env.HOME)) : undefined;
    } catch (cause) {
      throw fileError(cause, `read ${key}`, path!);
    }
  }
  function identity(variable: string, key: string, more: string[] = []): TlsOptions {
    const ca = [read(`${variable}_CAINFO`, `${key}CAInfo`, text) ?? [], more].flat();
    const cert = read(`${variable}_CERT`, `${key}Cert`, text);
    return {
      ...(ca.length > 0 && { ca }),
      ...(cert && { cert, key: read(`${variable}_KEY`, `${key}Key`, text) ?? cert }),
    };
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
      ...identity("GIT_SSL", "http.ssl", read("GIT_SSL_CAPATH", "http.sslCAPath", texts)),
      ...(minVersion && { minVersion }),
      ...(ciphers && { ciphers }),
      ...(pinnedKeys && { pinnedKeys }),
      ...(isTrusting && { rejectUnauthorized: false }),
    },
    proxyTls: identity("GIT_PROXY_SSL", "http.proxySSL"),
  };
}
