import { collectBytes, decodeText, encodeText } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import { Config } from "@packwire/config";
import { LockFile } from "@packwire/fs";
import type { Signer } from "@packwire/graph";
import { cleanMessage } from "@packwire/worktree/internal";
import type { Context } from "./context.ts";
import { Exit, fatal } from "./exit.ts";
import { runHook } from "./hooks.ts";
import { standardInput } from "./input.ts";
import { flush } from "./output.ts";

export function commentPrefixOf(config: Config): string {
  return config.get("core.commentChar")?.replace(/^auto$/, "#") ?? "#";
}

/** The message that `-m` or `-F` gives, if either does. */
export async function givenMessage(
  flags: { message?: string[]; file?: string },
  { fs, signal }: Context,
): Promise<string | undefined> {
  if (flags.message && flags.file !== undefined) throw fatal("-m and -F cannot be used together");
  if (flags.file === undefined)
    return flags.message?.map((paragraph) => paragraph.replace(/[^\n]$/, "$&\n")).join("\n");
  return decodeText(
    flags.file === "-" ? await collectBytes(standardInput(signal)) : await fs.readFile(flags.file),
  );
}

async function runEditor(context: Context, path: string): Promise<void> {
  const { env } = context;
  const isDumb = (env.TERM ?? "dumb") === "dumb";
  const editor =
    env.GIT_EDITOR ??
    (await context.config()).get("core.editor") ??
    (isDumb ? undefined : env.VISUAL) ??
    env.EDITOR ??
    (isDumb ? undefined : "vi");
  if (editor === undefined)
    throw new Exit(1, "the terminal is dumb and EDITOR is not set: give the message with -m or -F");
  const { spawnSync } = await import("node:child_process");
  flush();
  if (spawnSync("sh", ["-c", `${editor} "$@"`, editor, path], { env, stdio: "inherit" }).status !== 0)
    throw new Exit(1, `there was a problem with the editor ${quote(editor)}`);
}

export interface Revising {
  /** Its name in the git directory. */
  readonly file: string;
  readonly edit: boolean;
  /** What to tell `prepare-commit-msg` after the file's name. Without it, no hook is run. */
  readonly source?: readonly string[];
  /** Whether to run `commit-msg`. */
  readonly verify?: boolean;
  /** Whether comment lines go. Default: if it is edited. */
  readonly strip?: boolean;
}

/** Puts a message before the hooks and the editor, and returns what they make of it. */
export async function reviseMessage(
  context: Context,
  draft: string,
  { file, edit, source, verify, strip = edit }: Revising,
): Promise<string> {
  const { fs, gitDir } = await context.store();
  const path = `${gitDir}/${file}`;
  const prefix = commentPrefixOf(await context.config());
  const help =
    edit && strip
      ? `\n${prefix} Write the message above. Lines that start with '${prefix}' are left out, and an empty message aborts.\n`
      : "";
  await LockFile.replace(fs, path, () => encodeText(draft + help));
  if (source && !(await runHook(context, "prepare-commit-msg", [path, ...source]))) throw new Exit(1);
  if (edit) await runEditor(context, path);
  if (verify && !(await runHook(context, "commit-msg", [path]))) throw new Exit(1);
  const text = decodeText(await fs.readFile(path));
  return strip ? cleanMessage(text, { commentPrefix: prefix }) : text;
}

/** What `-S[<key>]`, or a setting such as `commit.gpgSign`, asks for. */
export function signerFor(
  context: Context,
  config: Config,
  setting: string,
  flag: string | boolean | undefined,
): Signer | undefined {
  if (flag === false || (flag === undefined && !config.getBoolean(setting))) return undefined;
  const keyed =
    typeof flag === "string" && flag
      ? new Config([...config.entries, { key: "user.signingkey", value: flag }])
      : config;
  return async (payload) => (await import("./signing.ts")).sign(payload, keyed, context);
}
