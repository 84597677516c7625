import { randomUUID } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { quote } from "@packwire/bytes/internal";
import type { Config } from "@packwire/config";
import { expandPath } from "@packwire/config/internal";
import { runProgram } from "@packwire/protocol/node/internal";
import { currentIdentity } from "@packwire/store";
import type { Context } from "./context.ts";
import { fatal } from "./exit.ts";

/** A detached signature from the program and the key that git would use. */
export async function sign(
  payload: Uint8Array,
  config: Config,
  { env, signal, storeOptions }: Context,
): Promise<string> {
  const format = config.get("gpg.format") ?? "openpgp";
  const programs: Record<string, string> = {
    openpgp: config.get("gpg.program") ?? "gpg",
    x509: "gpgsm",
    ssh: "ssh-keygen",
  };
  if (!Object.hasOwn(programs, format)) throw fatal(`invalid value for gpg.format: ${quote(format)}`);
  const command = config.get(`gpg.${format}.program`) ?? programs[format]!;
  const { name, email } = currentIdentity("committer", config, storeOptions);
  const key = config.get("user.signingKey") ?? (format === "ssh" ? undefined : `${name} <${email}>`);
  if (key === undefined) throw fatal("user.signingKey has to be set for signing with SSH");

  async function run(args: string[]): Promise<string> {
    const { status, stdout, stderr } = await runProgram({ command, args, env }, { input: payload, signal });
    if (status !== 0 || !stdout.includes("-----BEGIN "))
      throw fatal(`${command} failed to sign the data: ${quote(stderr.trim())}`);
    return stdout;
  }
  if (format !== "ssh") return run(["--status-fd=2", "-bsau", key]);
  if (!/^(?:key::|ssh-)/.test(key)) return run(["-Y", "sign", "-n", "git", "-f", expandPath(key, env.HOME)]);
  // The setting is a public key itself, whose private half is in the agent.
  const path = `${tmpdir()}/packwire-key-${randomUUID()}`;
  writeFileSync(path, key.replace(/^key::/, ""), { flag: "wx", mode: 0o600 });
  return run(["-Y", "sign", "-n", "git", "-f", path]).finally(() => rmSync(path));
}
