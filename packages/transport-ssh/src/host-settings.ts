import { readdir } from "node:fs/promises";
import { homedir, userInfo } from "node:os";
import { basename, dirname, resolve } from "node:path";
import { GitError, quote } from "@packwire/bytes";
import SSHConfig from "ssh-config";
import type { Address } from "./address.ts";
import { fitsPattern, readText } from "./files.ts";
import type { SshTransportOptions } from "./options.ts";

/** What OpenSSH's configuration says of one host. Paths are expanded. */
export interface HostSettings {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  /** What the host is called in `known_hosts`. */
  readonly keyName: string;
  readonly identityFiles: readonly string[];
  readonly identitiesOnly: boolean;
  readonly agent: string | undefined;
  /** The user's own come first. */
  readonly knownHostsFiles: readonly string[];
  /** Whether to trust a host that has no key listed yet, and where to list it. */
  readonly acceptNewInto: string | undefined;
  readonly proxyCommand: string | undefined;
  readonly jumps: readonly string[];
}

const DEFAULT_KEYS = ["id_ed25519", "id_ecdsa", "id_rsa"];
const DEEPEST_INCLUDE = 16;

const wordsOf = (text: string): string[] =>
  Array.from(text.matchAll(/"([^"]*)"|\S+/g), ([whole, quoted]) => quoted ?? whole);

/** ssh-config does not follow `Include`, so the files are put in its place first. */
async function readWithIncludes(path: string, base: string, home: string, depth: number): Promise<string> {
  if (depth > DEEPEST_INCLUDE)
    throw new GitError("invalid-config", `includes are nested too deep at ${quote(path)}`);
  const lines: string[] = [];
  let section = "Host *";
  for (const line of (await readText(path)).split("\n")) {
    if (/^\s*(?:host|match)[\s=]/i.test(line)) section = line;
    const patterns = /^\s*include[\s=]+(.*)/i.exec(line)?.[1];
    for (const pattern of wordsOf(patterns ?? "")) {
      const full = resolve(
        base,
        pattern.replace(/^~(?=\/)/, () => home),
      );
      const names = await readdir(dirname(full)).catch(() => []);
      for (const name of names.filter((other) => fitsPattern(basename(full), other)).sort()) {
        lines.push(await readWithIncludes(`${dirname(full)}/${name}`, base, home, depth + 1));
      }
    }
    lines.push(patterns === undefined ? line : section);
  }
  return lines.join("\n");
}

export async function readHostSettings(
  address: Address,
  options: SshTransportOptions,
): Promise<HostSettings> {
  const { env = process.env } = options;
  const home = env.HOME ?? homedir();
  const { configFiles = [`${home}/.ssh/config`, "/etc/ssh/ssh_config"] } = options;
  const texts = await Promise.all(configFiles.map((path) => readWithIncludes(path, dirname(path), home, 0)));
  let found: Record<string, string | string[]>;
  try {
    const config = SSHConfig.parse(texts.map((text) => `Host *\n${text}\n`).join(""));
    found = config.compute(
      { Host: address.host, ...(address.user && { User: address.user }) },
      // The library would run a `Match exec` line without filling in its tokens, so none matches.
      { ignoreCase: true, matchExec: false },
    );
  } catch (cause) {
    throw new GitError(
      "invalid-config",
      `cannot read the SSH configuration: ${quote((cause as Error).message)}`,
      { cause },
    );
  }
  const all = (name: string): string[] => [found[name] ?? []].flat();
  const one = (name: string): string | undefined => (name in found ? all(name).join(" ") : undefined);

  const localUser = (): string => env.USER ?? userInfo().username;
  const host = one("hostname")?.replaceAll("%h", () => address.host) ?? address.host;
  const port = address.port ?? Number(one("port") ?? 22);
  const user = address.user ?? one("user") ?? localUser();
  if (!(port > 0 && port < 65536))
    throw new GitError("invalid-config", `bad SSH port for ${quote(address.host)}`);
  const tokens: Record<string, () => string> = {
    "%": () => "%",
    d: () => home,
    h: () => host,
    n: () => address.host,
    p: () => String(port),
    r: () => user,
    u: localUser,
  };
  const expand = (text: string): string =>
    text.replace(/%(.)/g, (whole, letter: string) => tokens[letter]?.() ?? whole);
  const expandPath = (text: string): string =>
    expand(text.replace(/^~(?=\/)/, "%d")).replace(/\$\{(\w+)\}/g, (_, name: string) => env[name] ?? "");
  const unlessNone = (text: string | undefined): string | undefined =>
    text?.toLowerCase() === "none" ? undefined : text;
  const paths = (name: string, usual: string): string[] =>
    (name in found ? all(name) : wordsOf(usual)).filter(unlessNone).map(expandPath);

  const ownKnownHosts = paths("userknownhostsfile", "~/.ssh/known_hosts ~/.ssh/known_hosts2");
  const agent = unlessNone(one("identityagent") ?? "SSH_AUTH_SOCK");
  const proxyCommand = unlessNone(one("proxycommand"));
  return {
    host,
    port,
    user,
    keyName: one("hostkeyalias") ?? (port === 22 ? host : `[${host}]:${port}`).toLowerCase(),
    identityFiles: ("identityfile" in found
      ? all("identityfile")
      : DEFAULT_KEYS.map((name) => `~/.ssh/${name}`)
    )
      .filter(unlessNone)
      .map(expandPath),
    identitiesOnly: /^(?:yes|true)$/i.test(one("identitiesonly") ?? ""),
    agent: agent && (/^SSH_AUTH_SOCK$|^\$\w+$/.test(agent) ? env[agent.replace("$", "")] : expandPath(agent)),
    knownHostsFiles: [...ownKnownHosts, ...paths("globalknownhostsfile", "/etc/ssh/ssh_known_hosts")],
    acceptNewInto: /^(?:accept-new|no|off|false)$/i.test(one("stricthostkeychecking") ?? "")
      ? (ownKnownHosts[0] ?? "/dev/null")
      : undefined,
    proxyCommand: proxyCommand && expand(proxyCommand),
    jumps: unlessNone(one("proxyjump"))?.split(",") ?? [],
  };
}
