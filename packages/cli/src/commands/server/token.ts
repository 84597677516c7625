import { collectBytes, quote } from "@packwire/bytes";
import { decodeTypedText } from "@packwire/protocol/internal";
import { createToken, readToken } from "@packwire/server";
import { parseTokenSecrets } from "@packwire/server/internal";
import type { Context } from "../../context.ts";
import { fatal, misuse } from "../../exit.ts";
import { describe, parse, usageOf } from "../../flags/arguments.ts";
import { ensureTokenSecret } from "../../hosts/token-secrets.ts";
import { standardInput } from "../../terminal/input.ts";
import { jsonLine } from "../../terminal/json.ts";
import { print, printError, warn } from "../../terminal/output.ts";

interface Flags {
  write?: boolean;
  expires: string;
  show?: boolean;
}

const command = describe(
  "token",
  "<secret file> (<user> <repository>... [--write] [--expires <time>] | --show)",
)
  .description(
    "Prints a token for a server that has this file as its --token-secret. In a name, * is anything.",
  )
  .option("--write", "let it push, as well as read")
  .option("--expires <time>", "how long it lasts, in s, m, h, d or w", "30d")
  .option("--show", "say what the token on standard input is for");

const SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

function milliseconds(text: string): number {
  const [, count, unit = ""] = /^([1-9]\d{0,5})([smhdw])$/.exec(text) ?? [];
  if (!count) throw misuse(`--expires takes a time such as 90m, 12h or 30d, not ${quote(text)}`);
  return Number(count) * SECONDS[unit]! * 1000;
}

async function show(secrets: readonly string[], signal: AbortSignal): Promise<undefined> {
  const token = decodeTypedText(await collectBytes(standardInput(signal), { maxSize: 65_536 })).trim();
  const claims = await readToken(token, secrets);
  if (!claims) throw fatal("that is not a token that was made with this file");
  print(jsonLine({ ...claims, expires: new Date(claims.expires).toISOString() }, 2));
}

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, [file = "", user, ...repositories]] = parse<Flags>(command, args, 1);
  if (flags.show ? user !== undefined || flags.write : repositories.length === 0) throw usageOf(command);
  const readSecrets = async (): Promise<string[]> => parseTokenSecrets(await context.fs.readFile(file));
  if (flags.show) return show(await readSecrets(), context.signal);

  const expires = Date.now() + milliseconds(flags.expires);
  if (!(await context.fs.lstat(file))) warn(`making a new secret in ${quote(file)}`);
  await ensureTokenSecret(context, file);
  const secrets = await readSecrets();
  const access = flags.write ? "write" : "read";
  const token = await createToken({ user: user!, repositories, access, expires }, secrets[0] ?? "");
  const { id } = (await readToken(token, secrets))!;
  printError(`Token ${id} can ${access} until ${new Date(expires).toISOString()}\n`);
  print(`${token}\n`);
}
