import { GitError, quote } from "@packwire/bytes";
import { type Config, type Environment, expandPath } from "@packwire/config";
import { runProgram, shellCommand } from "./process.ts";
import { withScratchFile } from "./scratch-file.ts";

// Commits, tags and push certificates are signed by the program that git would use.

interface SigningOptions {
  readonly config: Config;
  readonly env?: Environment;
  readonly cwd?: string;
  readonly signal?: AbortSignal;
}

type Run = (args: string[], input?: Uint8Array) => ReturnType<typeof runProgram>;

const PROGRAMS: Readonly<Record<string, string>> = { openpgp: "gpg", x509: "gpgsm", ssh: "ssh-keygen" };

function programFor(format: string, { config, env, cwd, signal }: SigningOptions): Run {
  if (!Object.hasOwn(PROGRAMS, format))
    throw new GitError("invalid-config", `invalid value for gpg.format: ${quote(format)}`);
  const keys = [`gpg.${format}.program`, format === "openpgp" && "gpg.program"];
  const command = expandPath(
    config.entries.findLast(({ key }) => keys.includes(key))?.value ?? PROGRAMS[format]!,
    env?.HOME,
  );
  return (args, input) => runProgram({ command, args, env, cwd }, { input, signal });
}

const PUBLIC_KEY = /^(?:key::|ssh-)/;

async function defaultSshKey({ config, env, cwd, signal }: SigningOptions): Promise<string> {
  const line = config.get("gpg.ssh.defaultKeyCommand");
  const key =
    line && (await runProgram({ ...shellCommand(line, []), env, cwd }, { signal })).stdout.split("\n", 1)[0];
  if (key && PUBLIC_KEY.test(key)) return key;
  throw new GitError(
    "invalid-config",
    "signing with SSH needs a key from user.signingKey or gpg.ssh.defaultKeyCommand",
  );
}

/** A detached signature. Without `user.signingKey`, gpg looks for the key of `signer`, a name and an email. */
export async function signPayload(
  payload: Uint8Array,
  signer: string,
  options: SigningOptions,
): Promise<string> {
  const { config, env } = options;
  const format = config.get("gpg.format") ?? "openpgp";
  const run = programFor(format, options);
  const key = config.get("user.signingKey") ?? (format === "ssh" ? await defaultSshKey(options) : signer);
  const withSsh = (file: string): ReturnType<Run> => run(["-Y", "sign", "-n", "git", "-f", file], payload);
  // A setting that is a public key itself has its private half in the agent.
  const { status, stdout, stderr } = await (format !== "ssh"
    ? run(["--status-fd=2", "-bsau", key], payload)
    : PUBLIC_KEY.test(key)
      ? withScratchFile(key.replace(/^key::/, ""), withSsh)
      : withSsh(expandPath(key, env?.HOME)));
  if (status === 0 && stdout.includes("-----BEGIN ")) return stdout;
  throw new GitError("io", `${PROGRAMS[format]} failed to sign the data: ${quote(stderr.trim())}`);
}
