import { collectBytes, quote } from "@packwire/bytes";
import { LockFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { decodeTypedText } from "@packwire/protocol/internal";
import { withUser } from "@packwire/server/node";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { standardInput } from "../../terminal/input.ts";
import { askTerminal } from "../../terminal/prompt.ts";

const command = describe(
  "add-user",
  "<users file> <name>   (the password is asked for, or read from standard input)",
);

async function readPassword(name: string, signal: AbortSignal): Promise<string> {
  if (!process.stdin.isTTY)
    return decodeTypedText(await collectBytes(standardInput(signal), { maxSize: 4096 })).replace(/\n.*/s, "");
  const password = await askTerminal(`Password for ${quote(name)}: `, { secret: true, signal });
  if (password === undefined || password !== (await askTerminal("Again: ", { secret: true, signal })))
    throw fatal("the passwords differ");
  return password;
}

export async function run(args: string[], { fs, signal }: Context): Promise<undefined> {
  const [, [file = "", name = ""]] = parse(command, args, 2, 2);
  const password = await readPassword(name, signal);
  const path = (await ifExists(fs.realpath(file))) ?? file;
  const content = async (): Promise<Uint8Array> =>
    withUser((await ifExists(fs.readFile(path))) ?? new Uint8Array(0), name, password);
  await LockFile.replace(fs, path, content, {
    timeout: 5000,
    permissions: (await fs.stat(path))?.permissions ?? 0o600,
  });
}
