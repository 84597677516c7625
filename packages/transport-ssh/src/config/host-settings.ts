import { quote } from "@packwire/bytes";
import type { Address } from "../address.ts";
import { isNullDevice, machineOf } from "../machine.ts";
import type { SshTransportOptions } from "../options.ts";
import { fitsPattern } from "../patterns.ts";
import type { Choices } from "./choices.ts";
import { invalidDirective } from "./directive.ts";
import { needsOpenSsh } from "./keywords.ts";
import type { Purpose } from "./match.ts";
import { readChoices, usualConfigFiles } from "./reader.ts";
import { expandPath, fillIn, hostOf, tokensOf, writtenUser } from "./tokens.ts";

/** What OpenSSH's configuration says of one host. Paths and commands are expanded. */
export interface HostSettings {
  /** For the keywords that need no more than looking up. */
  readonly choices: Choices;
  /** Names what applies to the host, and only OpenSSH can do. */
  readonly unhonoured: readonly string[];
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly identityFiles: readonly string[];
  readonly certificateFiles: readonly string[];
  readonly agent: string | undefined;
  readonly controlPath: string | undefined;
  readonly userKnownHostsFiles: readonly string[];
  readonly globalKnownHostsFiles: readonly string[];
  readonly proxyCommand: string | undefined;
  /** The nearest first. */
  readonly jumps: readonly string[];
  /** The variables of `SendEnv` and `SetEnv`. */
  readonly remoteEnv: Readonly<Record<string, string>>;
}

const USUAL_KEYS = ["id_rsa", "id_ecdsa", "id_ecdsa_sk", "id_ed25519", "id_ed25519_sk"];

function remoteEnvOf(choices: Choices): Record<string, string> {
  let patterns: string[] = [];
  for (const word of choices.all("sendenv").flatMap(({ words }) => words!)) {
    patterns = word.startsWith("-")
      ? patterns.filter((pattern) => !fitsPattern(word.slice(1), pattern))
      : [...patterns, word];
  }
  const sent = Object.entries(choices.machine.env).filter(
    ([name, value]) => value !== undefined && patterns.some((pattern) => fitsPattern(pattern, name)),
  );
  const directive = choices.first("setenv");
  const set = (directive?.words ?? []).map((word) => {
    const [name, value] = word.split(/=(.*)/s);
    if (value === undefined) throw invalidDirective(directive!, "takes NAME=value");
    return [name, fillIn(value, directive!, tokensOf(choices), choices.machine.variable)];
  });
  return Object.fromEntries([...sent, ...set.reverse()]);
}

function userOf(choices: Choices): string {
  const directive = choices.first("user");
  if (!directive || choices.address.user !== undefined) return writtenUser(choices);
  const tokens = { ...tokensOf(choices), r: undefined, C: undefined };
  return fillIn(directive.words![0]!, directive, tokens, choices.machine.variable);
}

export function settingsOf(choices: Choices): HostSettings {
  const { machine } = choices;
  const { home, systemDirectory } = machine;
  const user = userOf(choices);
  const tokens = tokensOf(choices, user);

  function paths(keyword: string, usual: string[] = []): string[] {
    const directives = choices.all(keyword);
    const taken = keyword === "globalknownhostsfile" ? undefined : tokens;
    const named = directives.flatMap((directive) =>
      directive.words!.map((word) => expandPath(word, directive, choices, taken)),
    );
    if (directives.length === 0) return usual;
    return named.filter((path) => path.toLowerCase() !== "none" && !isNullDevice(path, machine));
  }
  function forProxy(keyword: string, text: string): string {
    const { h, k, n, p, r } = tokens;
    return fillIn(text, choices.first(keyword)!, { h, k, n, p, r });
  }

  const agent = choices.word("identityagent") ?? "SSH_AUTH_SOCK";
  const agentVariable = /^\$(\w+)$/.exec(agent)?.[1];
  const proxyCommand = choices.first("proxycommand")?.rest ?? "none";
  return {
    choices,
    host: hostOf(choices),
    port: choices.port,
    user,
    identityFiles: paths(
      "identityfile",
      USUAL_KEYS.map((name) => `${home}/.ssh/${name}`),
    ),
    certificateFiles: paths("certificatefile"),
    agent:
      agent === "SSH_AUTH_SOCK"
        ? machine.agent
        : (agentVariable ? machine.variable(agentVariable) : paths("identityagent")[0]) || undefined,
    controlPath: paths("controlpath")[0],
    userKnownHostsFiles: paths("userknownhostsfile", [
      `${home}/.ssh/known_hosts`,
      `${home}/.ssh/known_hosts2`,
    ]),
    globalKnownHostsFiles: paths("globalknownhostsfile", [
      `${systemDirectory}/ssh_known_hosts`,
      `${systemDirectory}/ssh_known_hosts2`,
    ]),
    proxyCommand: proxyCommand.toLowerCase() === "none" ? undefined : forProxy("proxycommand", proxyCommand),
    jumps: choices.jumps.map((jump) => forProxy("proxyjump", jump)),
    remoteEnv: remoteEnvOf(choices),
    // Last, since expanding a path can add to what is unknown.
    unhonoured: [
      ...choices.unknown,
      ...choices.directives
        .filter((directive) => needsOpenSsh(directive, (keyword) => choices.isOn(keyword)))
        .map(({ label }) => label),
    ],
  };
}

export async function readHostSettings(
  address: Address,
  { env, configFiles, onStderr }: SshTransportOptions,
  purpose: Purpose = {},
): Promise<HostSettings> {
  const machine = machineOf(env);
  const files = configFiles ?? usualConfigFiles(machine);
  const choices = await readChoices(address, files, machine, { ...purpose, onStderr });
  const refusal = choices.first("refuseconnection");
  if (refusal) throw invalidDirective(refusal, `refuses this host: ${quote(refusal.words![0]!)}`);
  return settingsOf(choices);
}
