import { createHash, createHmac, randomBytes } from "node:crypto";
import { appendFile, mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import { escapeControls, GitError, quote } from "@packwire/bytes";
import { fileError } from "@packwire/bytes/node";
import { keyTypeOf, signatureAlgorithms } from "../config/algorithms.ts";
import type { HostSettings } from "../config/host-settings.ts";
import { readBytes, readText, tidyText, utf16Of } from "../files.ts";
import { onlyOpenSsh } from "../hand-over.ts";
import { fitsList } from "../patterns.ts";
import { isTooShort, typeOfKey } from "./wire.ts";

interface Entry {
  readonly marker: string | undefined;
  readonly key: Buffer;
  readonly origin: string;
  /** Whether it names the host without its port. Such a line can vouch for a key, but tells of no change. */
  readonly isPortless: boolean;
}

const LINE = /^\s*(?:@(revoked|cert-authority)\s+)?([^\s#@]\S*)\s+(\S+)\s+(\S+)/;

const hashName = (name: string, salt: Buffer): string =>
  `|1|${salt.toString("base64")}|${createHmac("sha1", salt).update(name).digest("base64")}`;

function namesHost(field: string, name: string): boolean {
  const salt = /^\|1\|([^|]*)\|/.exec(field)?.[1];
  return salt === undefined ? fitsList(field, name) : hashName(name, Buffer.from(salt, "base64")) === field;
}

/** What the host is called in `known_hosts`. */
function nameOf({ choices, host, port }: HostSettings): string {
  return choices.word("hostkeyalias")?.toLowerCase() ?? (port === 22 ? host : `[${host}]:${port}`);
}

/** Adds a line in the encoding that the file has. */
async function appendLine(path: string, line: string): Promise<void> {
  const bytes = await readBytes(path);
  const text = `${/[^\n]$/.test(tidyText(bytes)) ? "\n" : ""}${line}\n`;
  const encoding = utf16Of(bytes);
  const added = Buffer.from(text, encoding ? "utf16le" : "utf8");
  try {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await appendFile(path, encoding === "utf-16be" ? added.swap16() : added);
  } catch (cause) {
    throw fileError(cause, "add the host key to", path);
  }
}

/** The keys that `known_hosts` files list for one host. */
export class KnownHost {
  readonly #settings: HostSettings;
  readonly #entries: Entry[];
  #newLine: string | undefined;

  private constructor(settings: HostSettings, entries: Entry[]) {
    this.#settings = settings;
    this.#entries = entries;
  }

  static async read(settings: HostSettings, extra = ""): Promise<KnownHost> {
    const paths = [...settings.userKnownHostsFiles, ...settings.globalKnownHostsFiles];
    const files = await Promise.all(paths.map(async (path) => [path, await readText(path)] as const));
    const name = nameOf(settings);
    const portless = settings.choices.first("hostkeyalias") ? name : settings.host;
    const entries: Entry[] = [];
    for (const [path, text] of [["knownHosts", tidyText(extra)], ...files]) {
      for (const [index, line] of text.split("\n").entries()) {
        const [, marker, hosts, type = "", encoded = ""] = LINE.exec(line) ?? [];
        if (!hosts) continue;
        const isPortless = !namesHost(hosts, name);
        if (isPortless && (portless === name || !namesHost(hosts, portless))) continue;
        const key = Buffer.from(encoded, "base64");
        if (typeOfKey(key) === keyTypeOf(type))
          entries.push({ marker, key, origin: `${path}:${index + 1}`, isPortless });
      }
    }
    return new KnownHost(settings, entries);
  }

  /** A server has a key of each kind, and has to be asked for one that is listed. */
  get algorithms(): string[] {
    const list = this.#settings.choices.word("hostkeyalgorithms");
    const allowed = signatureAlgorithms(list);
    // An order that the user has given stands.
    if (/^[^+-]/.test(list ?? "")) return allowed;
    const rank = (algorithm: string): number =>
      this.#entries
        .filter(({ marker, key }) => !marker && typeOfKey(key) === keyTypeOf(algorithm))
        .reduce((best, { isPortless }) => Math.max(best, isPortless ? 1 : 2), 0);
    return allowed.toSorted((a, b) => rank(b) - rank(a));
  }

  /** Throws `auth`, with the key's fingerprint, unless the key is trusted. */
  check(key: Buffer): void {
    const { choices, host } = this.#settings;
    const [name, type] = [nameOf(this.#settings), typeOfKey(key)];
    const fingerprint = createHash("sha256").update(key).digest("base64").replace(/=+$/, "");
    const subject = `the host key of ${quote(name)} (${escapeControls(type)} SHA256:${fingerprint})`;
    const refusal = (problem: string): GitError => new GitError("auth", `${subject} ${problem}`);

    if (isTooShort(key, choices.word("requiredrsasize"))) throw refusal("is shorter than RequiredRSASize");
    const isLoopback = /^(?:localhost|127(?:\.\d+){3}|::1)$/.test(host) && !choices.first("hostkeyalias");
    if (isLoopback && choices.isOn("nohostauthenticationforlocalhost")) return;
    const revoked = this.#entries.find((entry) => entry.marker === "revoked" && entry.key.equals(key));
    if (revoked) throw refusal(`is revoked in ${quote(revoked.origin)}`);

    const listed = this.#entries.filter(({ marker }) => !marker);
    const exact = listed.filter(({ isPortless }) => !isPortless);
    if ((exact.length > 0 ? exact : listed).some((entry) => entry.key.equals(key))) return;
    const authority = this.#entries.find(({ marker }) => marker === "cert-authority");
    const otherWay = authority
      ? `@cert-authority at ${escapeControls(authority.origin)}`
      : ["verifyhostkeydns", "gssapikeyexchange"]
          .map((keyword) => choices.isOn(keyword) && choices.first(keyword)!.label)
          .find(Boolean);
    if (otherWay && (authority || exact.length === 0)) throw onlyOpenSsh(otherWay, refusal("is not listed"));
    if (exact[0]) throw refusal(`has changed: it is not the one in ${quote(exact[0].origin)}`);
    if (!/^(?:accept-new|no|off|false)$/i.test(choices.word("stricthostkeychecking") ?? ""))
      throw refusal("is not known: check the fingerprint, then add the key to known_hosts");

    // The key is shown again whenever the connection's own keys are renewed.
    this.#entries.push({ marker: undefined, key, origin: "this connection", isPortless: false });
    const field = choices.isOn("hashknownhosts") ? hashName(name, randomBytes(20)) : name;
    this.#newLine = `${field} ${type} ${key.toString("base64")}`;
  }

  /** Lists a key that `check` took as new. This is for once the server has proved that it holds the key. */
  async remember(): Promise<void> {
    const [line, [path]] = [this.#newLine, this.#settings.userKnownHostsFiles];
    this.#newLine = undefined;
    if (line && path) await appendLine(path, line);
  }
}
