import { quote } from "@packwire/bytes";
import { namesNothing } from "@packwire/graph/internal";
import type { Command } from "commander";
import type { Context } from "../context.ts";
import { type Exit, fatal } from "../exit.ts";
import { whereabouts } from "../repository/paths.ts";
import { revisionsOf } from "../repository/revisions.ts";
import { parse } from "./arguments.ts";

/** The options whose place among the revisions matters. */
const PSEUDO = /^--(?:not|all|(?:branches|tags|remotes)(?:=.*)?)$/s;

/** `parse`, with the operands after `--` apart from those before. They are undefined if there is no `--`. */
export function parseWithPaths<Flags>(
  command: Command,
  args: readonly string[],
  pseudo = false,
): [Flags, string[], string[] | undefined] {
  const dashes = args.indexOf("--");
  // No argument can hold a NUL, so one hides these from the parser.
  const before = (dashes < 0 ? args : args.slice(0, dashes)).map((word) =>
    pseudo && PSEUDO.test(word) ? `\0${word}` : word,
  );
  const [flags, operands] = parse<Flags>(command, before);
  return [
    flags,
    operands.map((word) => word.replace(/^\0/, "")),
    dashes < 0 ? undefined : args.slice(dashes + 1),
  ];
}

export function unknownWord(word: string): Exit {
  return fatal(`ambiguous argument ${quote(word)}: unknown revision or path not in the working tree`);
}

export async function looksLikePath(context: Context, word: string): Promise<boolean> {
  return /[*?[]|^:[(/!^]/.test(word) || (await context.fs.lstat(word).catch(() => undefined)) !== undefined;
}

/** Tells revisions from paths as git does when no `--` does it: revisions come first, and paths have to exist. */
export async function splitOperands(
  context: Context,
  words: readonly string[],
  paths: string[] | undefined,
): Promise<[string[], string[]]> {
  if (paths) return [[...words], paths];
  const { range } = await revisionsOf(context);
  const { inWorkTree } = await whereabouts(context);
  let count = 0;
  for (const word of words) {
    if (
      !PSEUDO.test(word) &&
      !(await range([word]).catch((error) => (namesNothing(error) ? undefined : Promise.reject(error))))
    )
      break;
    if (!PSEUDO.test(word) && inWorkTree && (await context.fs.lstat(word).catch(() => undefined)))
      throw fatal(`ambiguous argument ${quote(word)}: both revision and filename`);
    count++;
  }
  const rest = words.slice(count).filter((word) => !PSEUDO.test(word));
  for (const word of rest) if (!(await looksLikePath(context, word))) throw unknownWord(word);
  return [words.filter((word, index) => index < count || PSEUDO.test(word)), rest];
}
