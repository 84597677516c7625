import { createHash, createHmac } from "node:crypto";
import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { escapeControls, GitError, quote } from "@packwire/bytes";
import { fileError } from "@packwire/bytes/node";
import type { ServerHostKeyAlgorithm } from "ssh2";
import { fitsPattern, readText, tidyText } from "./files.ts";
import type { HostSettings } from "./host-settings.ts";

interface KnownKey {
  readonly type: string;
  readonly key: Buffer;
  readonly revoked: boolean;
  readonly origin: string;
}

const ALGORITHMS: readonly ServerHostKeyAlgorithm[] = [
  "ssh-ed25519",
  "ecdsa-sha2-nistp256",
  "ecdsa-sha2-nistp384",
  "ecdsa-sha2-nistp521",
  "rsa-sha2-512",
  "rsa-sha2-256",
];

function namesHost(field: string, name: string): boolean {
  const [, salt, hashed] = /^\|1\|([^|]*)\|(.*)$/.exec(field) ?? [];
  if (salt !== undefined)
    return createHmac("sha1", Buffer.from(salt, "base64")).update(name).digest("base64") === hashed;
  const fitting = field.split(",").filter((pattern) => fitsPattern(pattern.replace(/^!/, ""), name));
  return fitting.length > 0 && !fitting.some((pattern) => pattern.startsWith("!"));
}

/** The keys that `known_hosts` files list for one host. */
export class KnownHost {
  readonly #settings: HostSettings;
  readonly #keys: readonly KnownKey[];

  private constructor(settings: HostSettings, keys: readonly KnownKey[]) {
    this.#settings = settings;
    this.#keys = keys;
  }

  static async read(settings: HostSettings, extra = ""): Promise<KnownHost> {
    const files = await Promise.all(
      settings.knownHostsFiles.map(async (path) => [path, await readText(path)] as const),
    );
    const keys: KnownKey[] = [];
    for (const [path, text] of [["knownHosts", tidyText(extra)], ...files]) {
      for (const [index, line] of text.split("\n").entries()) {
        // ssh2 cannot use host certificates, so `@cert-authority` lines are passed over.
        const [, revoked, hosts, type = "", key = ""] =
          /^\s*(@revoked\s+)?([^\s#@]\S*)\s+(\S+)\s+(\S+)/.exec(line) ?? [];
        if (!hosts || !namesHost(hosts, settings.keyName)) continue;
        keys.push({
          type,
          key: Buffer.from(key, "base64"),
          revoked: Boolean(revoked),
          origin: `${path}:${index + 1}`,
        });
      }
    }
    return new KnownHost(settings, keys);
  }

  /** A server has a key of each kind, and has to be asked for one that is listed. */
  get algorithms(): ServerHostKeyAlgorithm[] {
    const isListed = (algorithm: string): number =>
      Number(
        this.#keys.some(({ type, revoked }) => !revoked && type === algorithm.replace(/^rsa-.*/, "ssh-rsa")),
      );
    return ALGORITHMS.toSorted((a, b) => isListed(b) - isListed(a));
  }

  /** Throws `auth`, with the key's fingerprint, unless the key is trusted. */
  check(key: Buffer): void {
    const { keyName, acceptNewInto } = this.#settings;
    const type = key.toString("latin1", 4, 4 + key.readUInt32BE(0));
    const fingerprint = createHash("sha256").update(key).digest("base64").replace(/=+$/, "");
    const refusal = (problem: string): GitError =>
      new GitError(
        "auth",
        `the host key of ${quote(keyName)} (${escapeControls(type)} SHA256:${fingerprint}) ${problem}`,
      );

    const same = this.#keys.filter((known) => known.key.equals(key));
    const revoked = same.find((known) => known.revoked);
    if (revoked) throw refusal(`is revoked in ${quote(revoked.origin)}`);
    if (same.length > 0) return;
    const other = this.#keys.find((known) => !known.revoked);
    if (other) throw refusal(`has changed: it is not the one in ${quote(other.origin)}`);
    if (acceptNewInto === undefined)
      throw refusal("is not known: check the fingerprint, then add the key to known_hosts");
    try {
      mkdirSync(dirname(acceptNewInto), { recursive: true, mode: 0o700 });
      const unterminated = existsSync(acceptNewInto) && /[^\n]$/.test(readFileSync(acceptNewInto, "utf8"));
      appendFileSync(
        acceptNewInto,
        `${unterminated ? "\n" : ""}${keyName} ${type} ${key.toString("base64")}\n`,
      );
    } catch (cause) {
      throw fileError(cause, "add the host key to", acceptNewInto);
    }
  }
}
