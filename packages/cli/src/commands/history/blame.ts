import { ifExists } from "@packwire/fs/internal";
import { namesNothing, storeAttributes } from "@packwire/graph/internal";
import { findHunks, ignoreFiles, listedCommits, readIgnoreLists } from "@packwire/history/internal";
import type { ObjectId } from "@packwire/oid";
import { type History, peel } from "@packwire/walk";
import { type BlameFlags, command, respell, searchOptions } from "../../blame/flags.ts";
import { printBlame } from "../../blame/printer.ts";
import { textconvOf } from "../../blame/textconv.ts";
import type { Context } from "../../context.ts";
import { usageOf } from "../../flags/arguments.ts";
import { parseWithPaths } from "../../flags/revision-words.ts";
import { configuredPath, fromTop, outsideRepository } from "../../repository/paths.ts";
import { revisionsOf } from "../../repository/revisions.ts";

/** The file comes after the revisions, but as in git it may also come before just one. */
async function splitFile(
  context: Context,
  operands: readonly string[],
  dashed: readonly string[] | undefined,
): Promise<[revisions: string[], file: string]> {
  if (dashed?.length === 1 || (dashed?.length === 2 && operands.length === 0))
    return [[...operands, ...dashed.slice(1)], dashed[0]!];
  if (dashed || operands.length === 0) throw usageOf(command);
  const { resolve } = await revisionsOf(context);
  const endsInRevision =
    operands.length === 2 &&
    (await resolve(operands[1]!).catch((error) => (namesNothing(error) ? undefined : Promise.reject(error))));
  return endsInRevision ? [[operands[1]!], operands[0]!] : [operands.slice(0, -1), operands.at(-1)!];
}

async function commitNamed(context: Context, revision: string): Promise<ObjectId> {
  const { objects, resolve } = await revisionsOf(context);
  return peel(objects, await resolve(revision, "commit"), "commit");
}

async function ignoredCommits(context: Context, history: History, flags: BlameFlags): Promise<ObjectId[]> {
  const lists = await readIgnoreLists(
    ignoreFiles(await context.config(), flags.ignoreRevsFile),
    async (name) => ifExists(context.fs.readFile(await configuredPath(context, name))),
  );
  const ids = await listedCommits(history, lists);
  for (const revision of flags.ignoreRev ?? []) ids.push(await commitNamed(context, revision));
  return ids;
}

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, operands, dashed] = parseWithPaths<BlameFlags>(command, respell(args), true);
  const options = { ...searchOptions(flags), signal: context.signal };
  const [words, file] = await splitFile(context, operands, dashed);
  const [store, config, revisions] = [
    await context.store(),
    await context.config(),
    await revisionsOf(context),
  ];
  const path = fromTop(file, await context.prefix(), store.workTree);
  if (path === undefined) throw outsideRepository(file);

  const history = await revisions.history();
  const range = await revisions.range(words);
  const hasDraft =
    flags.contents !== undefined || (range.include.length === 0 && store.workTree !== undefined);
  if (range.include.length === 0) range.include.push({ id: await commitNamed(context, "HEAD") });
  const drafts = hasDraft && range.include.length === 1 ? await import("../../blame/draft.ts") : undefined;
  const source = {
    history,
    config,
    range,
    draft: await drafts?.readDraft(context, path, await commitNamed(context, range.include[0]!.id), flags),
    ignored: await ignoredCommits(context, history, flags),
    convert: flags.textconv === false ? undefined : await textconvOf(context),
    attributes: () => storeAttributes(store, config, context),
  };
  await printBlame(
    context,
    flags,
    path,
    findHunks(source, path, options),
    drafts?.draftCredit(path, flags.contents),
  );
}
