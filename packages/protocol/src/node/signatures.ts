import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { GitError, isGitError, quote } from "@packwire/bytes";
import { type Config, type Environment, expandPath } from "@packwire/config";
import { runProgram } from "./process.ts";
import { withScratchFile } from "./scratch-file.ts";

const TRUST_LEVELS = ["undefined", "never", "marginal", "fully", "ultimate"];

/** Git's letter for each of gpg's verdicts. */
const GPG_STATUSES = {
  GOODSIG: "G",
  BADSIG: "B",
  ERRSIG: "E",
  EXPSIG: "X",
  EXPKEYSIG: "Y",
  REVKEYSIG: "R",
} as const;

export interface SignatureCheck {
  /** `N` if no program gave a verdict. */
  readonly status: (typeof GPG_STATUSES)[keyof typeof GPG_STATUSES] | "N";
  /** As in `gpg.minTrustLevel`. */
  readonly trust: string;
  readonly signer?: string;
  readonly key?: string;
  readonly fingerprint?: string;
  readonly primaryFingerprint?: string;
  /** What the program said for people. */
  readonly output: string;
  /** Whether git would take it: the program did, and the key is trusted enough. */
  readonly accepted: boolean;
}

export interface VerifyOptions {
  readonly config: Config;
  readonly env?: Environment;
  readonly cwd?: string;
  /** When it was signed, in seconds, for SSH keys that are good only for a while. Default: now. */
  readonly time?: number;
  readonly signal?: AbortSignal;
}

type Run = (args: readonly string[]) => ReturnType<typeof runProgram>;

const unchecked = (output: string): SignatureCheck => ({
  status: "N",
  trust: "undefined",
  output,
  accepted: false,
});

async function askGpg(run: Run, flags: readonly string[], file: string): Promise<SignatureCheck> {
  const {
    status: exit,
    stdout,
    stderr: output,
  } = await run([...flags, "--status-fd=1", "--verify", file, "-"]);
  const lines = stdout
    .split("\n")
    .flatMap((line) => (line.startsWith("[GNUPG:] ") ? [line.split(" ").slice(1)] : []));
  const [verdict, rival] = lines.filter(([keyword]) => Object.hasOwn(GPG_STATUSES, keyword!));
  // Of two signatures, one could vouch for the other.
  if (!verdict || rival) return { ...unchecked(output), status: rival ? "E" : "N" };
  const [keyword, key, ...name] = verdict;
  const status = GPG_STATUSES[keyword as keyof typeof GPG_STATUSES];
  const valid = lines.find(([first]) => first === "VALIDSIG");
  return {
    status,
    trust: /^\[GNUPG:\] TRUST_(\w+)/m.exec(stdout)?.[1]?.toLowerCase() ?? "undefined",
    signer: status === "E" ? undefined : name.join(" "),
    key,
    fingerprint: valid?.[1],
    primaryFingerprint: valid?.[10],
    output,
    accepted: exit === 0 && (status === "G" || status === "Y"),
  };
}

async function askSsh(
  run: Run,
  file: string,
  { config, env, cwd = ".", time }: VerifyOptions,
): Promise<SignatureCheck> {
  const [allowed, revoked] = ["gpg.ssh.allowedSignersFile", "gpg.ssh.revocationFile"]
    .map((key) => config.get(key))
    .map((path) => path && resolve(cwd, expandPath(path, env?.HOME)));
  if (!allowed)
    return unchecked(
      "error: gpg.ssh.allowedSignersFile needs to be configured and exist for ssh signature verification\n",
    );
  const common = ["-s", file, ...(time ? [`-Overify-time=${localStamp(time)}`] : [])];
  const found = await run(["-Y", "find-principals", "-f", allowed, ...common]);
  const principals = found.status === 0 ? found.stdout.split(/\r?\n/).filter(Boolean) : [];
  const revocations = revoked && existsSync(revoked) ? ["-r", revoked] : [];
  // A key that nobody is listed with can still be shown to have made the signature.
  let answer = principals.length > 0 ? found : await run(["-Y", "check-novalidate", "-n", "git", ...common]);
  for (const principal of principals) {
    answer = await run([
      "-Y",
      "verify",
      "-n",
      "git",
      "-f",
      allowed,
      "-I",
      principal,
      ...common,
      ...revocations,
    ]);
    if (answer.status === 0) break;
  }
  const output = answer.stdout + found.stderr + answer.stderr;
  const [, signer, key] = /^Good "git" signature (?:for (.*) )?with \S+ key (\S+)/.exec(answer.stdout) ?? [];
  if (!key) return { status: "B", trust: "never", output, accepted: false };
  const isKnown = signer !== undefined && answer.status === 0;
  return {
    status: "G",
    trust: isKnown ? "fully" : "undefined",
    signer,
    key,
    fingerprint: key,
    output,
    accepted: isKnown,
  };
}

/** `YYYYMMDDhhmmss` in this machine's zone, which is how ssh-keygen reads a time. */
function localStamp(seconds: number): string {
  const shifted = seconds - new Date(seconds * 1000).getTimezoneOffset() * 60;
  return new Date(shifted * 1000).toISOString().replace(/\D/g, "").slice(0, 14);
}

/** Checks an armoured signature with the program that git would use for its kind. */
export async function verifySignature(
  payload: Uint8Array,
  signature: string,
  options: VerifyOptions,
): Promise<SignatureCheck> {
  const { config, env, cwd } = options;
  const least = config.get("gpg.minTrustLevel")?.toLowerCase() ?? "undefined";
  if (!TRUST_LEVELS.includes(least))
    throw new GitError("invalid-config", `invalid value for 'gpg.minTrustLevel': ${quote(least)}`);
  function runner(usual: string, ...keys: string[]): Run {
    const configured = config.entries.findLast(({ key }) => keys.includes(key))?.value;
    const command = configured ? expandPath(configured, env?.HOME) : usual;
    return (args) => runProgram({ command, args, env, cwd }, { input: payload, signal: options.signal });
  }
  async function ask(file: string): Promise<SignatureCheck> {
    if (/^-----BEGIN PGP (?:SIGNATURE|MESSAGE)-----/.test(signature))
      return askGpg(runner("gpg", "gpg.program", "gpg.openpgp.program"), ["--keyid-format=long"], file);
    if (signature.startsWith("-----BEGIN SIGNED MESSAGE-----"))
      return askGpg(runner("gpgsm", "gpg.x509.program"), [], file);
    if (signature.startsWith("-----BEGIN SSH SIGNATURE-----"))
      return askSsh(runner("ssh-keygen", "gpg.ssh.program"), file, options);
    return unchecked("error: bad/incompatible signature\n");
  }
  const check = await withScratchFile(signature, ask).catch((error) =>
    isGitError(error, "not-found") ? unchecked(`error: ${error.message}\n`) : Promise.reject(error),
  );
  return {
    ...check,
    accepted: check.accepted && TRUST_LEVELS.indexOf(check.trust) >= TRUST_LEVELS.indexOf(least),
  };
}
