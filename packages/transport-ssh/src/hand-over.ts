/** Where the built-in client cannot do as OpenSSH would, the user's own `ssh` takes its place. */

import { existsSync, statSync } from "node:fs";
import { GitError, isGitError } from "@packwire/bytes";
import type { HostSettings } from "./config/host-settings.ts";
import { isHarmless } from "./config/keywords.ts";
import { usualConfigFiles } from "./config/reader.ts";
import type { Launcher } from "./external.ts";
import { isNullDevice, type Machine } from "./machine.ts";
import type { SshTransportOptions } from "./options.ts";

const ONLY_OPENSSH = Symbol("only OpenSSH can do this");

/** The error for what only OpenSSH can do. `failure` is what became of doing without it. */
export function onlyOpenSsh(what: string, failure?: GitError): GitError {
  const message = `${failure ? `${failure.message}; ` : ""}${what} needs OpenSSH's own ssh`;
  return new GitError(failure?.code ?? "unsupported", message, { cause: ONLY_OPENSSH });
}

export const callsForOpenSsh = (error: unknown): error is GitError =>
  isGitError(error) && error.cause === ONLY_OPENSSH;

function findSsh({ platform, paths, variable }: Machine): string | undefined {
  const directories = (variable("PATH") ?? process.env.PATH ?? "").split(paths.delimiter).filter(Boolean);
  const candidates =
    platform === "win32"
      ? [...directories, `${variable("SystemRoot")}/System32/OpenSSH`].map(
          (path) => `${path.replaceAll('"', "")}/ssh.exe`,
        )
      : directories.map((path) => `${path}/ssh`);
  // A relative directory could be in a clone.
  return candidates.find((path) => paths.isAbsolute(path) && existsSync(path) && statSync(path).isFile());
}

/** The secret that the caller has given, and that no flag of `ssh` takes. */
function secretIn(options: SshTransportOptions, { variable }: Machine): string | undefined {
  const variables = ["GIT_SSH_KEY", "GIT_SSH_KEY_PASSPHRASE", "GIT_SSH_KEY_PASSPHRASE_FILE"];
  const given = (["privateKey", "passphrase", "password", "knownHosts"] as const).find(
    (name) => options[name],
  );
  return given ? `the option ${given}` : variables.find(variable);
}

function pathsOption(keyword: string, paths: readonly string[]): string[] {
  const words = paths.map((path) => `"${path.replace(/["\\]/g, "\\$&").replaceAll("%", "%%")}"`);
  return ["-o", `${keyword}=${words.join(" ") || "none"}`];
}

/** `ssh` looks only in the account's own home, whatever `HOME` says, so it is told each path. */
function homeFlags(settings: HostSettings, keyFile: string | undefined): string[] {
  const { identityFiles, certificateFiles, userKnownHostsFiles, agent, controlPath } = settings;
  const keys = keyFile ? [] : identityFiles.filter((path) => existsSync(path) || existsSync(`${path}.pub`));
  return [
    ...pathsOption("UserKnownHostsFile", userKnownHostsFiles),
    ...pathsOption("IdentityAgent", agent ? [agent] : []),
    ...pathsOption("ControlPath", controlPath ? [controlPath] : []),
    ...(keys.length > 0 ? keys : ["none"]).flatMap((path) => pathsOption("IdentityFile", [path])),
    ...certificateFiles.flatMap((path) => pathsOption("CertificateFile", [path])),
  ];
}

/** `ssh` can be given one file. The lines that count in the others go as options. */
function configFlags({ choices }: HostSettings, files: readonly string[]): string[] {
  const file = files.find((path) => !isNullDevice(path, choices.machine) && existsSync(path));
  // An option would win over the address.
  const overruled = [choices.address.user && "user", choices.address.port && "port"];
  const others = choices.directives.filter(
    ({ root, keyword }) => root !== file && !isHarmless(keyword) && !overruled.includes(keyword),
  );
  return ["-F", file ?? "none", ...others.flatMap(({ keyword, rest }) => ["-o", `${keyword} ${rest}`])];
}

/** The user's `ssh`, set to read the files that we have read. Or else why it cannot be used. */
export function findOwnSsh(settings: HostSettings, options: SshTransportOptions): Launcher | string {
  const { machine } = settings.choices;
  const command = findSsh(machine);
  if (!command) return "there is none on the PATH";
  const secret = secretIn(options, machine);
  if (secret) return `that cannot be given ${secret}`;

  function flags(): string[] {
    const keyFile = machine.variable("GIT_SSH_KEY_FILE");
    const files = options.configFiles ?? (machine.isHomeMoved ? usualConfigFiles(machine) : undefined);
    return [
      ...(keyFile ? [...pathsOption("IdentityFile", [keyFile]), "-o", "IdentitiesOnly=yes"] : []),
      ...(machine.isHomeMoved ? homeFlags(settings, keyFile) : []),
      ...(files ? configFlags(settings, files) : []),
    ];
  }
  return { name: command, launch: (args) => ({ command, args: [...flags(), ...args], env: machine.env }) };
}
