import { collectBytes, decodeText, encodeText, quote } from "@packwire/bytes";
import { Config, type Environment } from "@packwire/config";
import { LockFile } from "@packwire/fs";
import type { Signer } from "@packwire/graph";
import { type Cleanup, commentPrefixOf, cutLines } from "@packwire/history/internal";
import type { Context } from "../context.ts";
import { Exit, fatal } from "../exit.ts";
import { standardInput } from "../terminal/input.ts";
import { flush } from "../terminal/output.ts";
import { environmentOf, runHook } from "./hooks.ts";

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

async function runEditor(context: Context, path: string, variables: Environment | undefined): Promise<void> {
  const env = await environmentOf(context, variables);
  const isDumb = (env.TERM ?? (context.fs.platform?.name === "windows" ? "" : "dumb")) === "dumb";
  const editor =
    env.GIT_EDITOR ??
    (await context.config()).get("core.editor") ??
    (isDumb ? undefined : env.VISUAL) ??
    env.EDITOR ??
    (isDumb ? undefined : "vi");
  if (editor === undefined)
    throw new Exit(1, "the terminal is dumb and EDITOR is not set: give the message with -m or -F");
  if (editor === ":") return;
  const cwd = (await context.store()).workTree;
  const [{ spawnSync }, { launchOf, shellCommand }] = await Promise.all([
    import("node:child_process"),
    import("@packwire/protocol/node"),
  ]);
  const { command, args, options } = launchOf({ ...shellCommand(editor, [path]), env, cwd });
  flush();
  if (spawnSync(command, args, { ...options, windowsHide: false, stdio: "inherit" }).status !== 0)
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
  /** What the caller will take out of the result. */
  readonly cleanup: Cleanup;
  /** For the hooks and the editor. */
  readonly variables?: Environment;
}

function helpFor(draft: string, cleanup: Cleanup, prefix: string): string {
  if (cleanup === "scissors") return draft.includes(cutLines(prefix)) ? "" : `\n${cutLines(prefix)}`;
  return cleanup === "strip"
    ? `\n${prefix} Write the message above. Lines that start with '${prefix}' are left out, and an empty message aborts.\n`
    : "";
}

/** Puts a message before the hooks and the editor, and returns what they make of it. */
export async function reviseMessage(
  context: Context,
  draft: string,
  { file, edit, source, verify, cleanup, variables }: Revising,
): Promise<string> {
  const { fs, gitDir } = await context.store();
  const path = `${gitDir}/${file}`;
  const config = await context.config();
  // Only a commit picks its comment character to suit the draft.
  const isCommit = file === "COMMIT_EDITMSG";
  const helps = edit && !(isCommit && config.getBoolean("commit.status") === false);
  const help = helps ? helpFor(draft, cleanup, commentPrefixOf(config, isCommit ? draft : "")) : "";
  await LockFile.replace(fs, path, () => encodeText(draft + help));
  if (source && !(await runHook(context, "prepare-commit-msg", [path, ...source], "", variables)))
    throw new Exit(1);
  if (edit) await runEditor(context, path, variables);
  if (verify && !(await runHook(context, "commit-msg", [path], "", variables))) throw new Exit(1);
  return decodeText(await fs.readFile(path));
}

/** What `-S[<key>]`, or a setting such as `commit.gpgSign`, asks for. */
export function signerFor(
  context: Context,
  config: Config,
  setting: string,
  flag: string | boolean | undefined,
): Signer | false {
  if (flag === false || (flag === undefined && !config.getBoolean(setting))) return false;
  const keyed =
    typeof flag === "string" && flag
      ? new Config([...config.entries, { key: "user.signingkey", value: flag }])
      : config;
  return async (payload) => (await import("./signer.ts")).sign(payload, keyed, context);
}
