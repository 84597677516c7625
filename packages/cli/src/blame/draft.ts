import { collectBytes, decodeText, encodeText, isGitError, quote, toByteStream } from "@packwire/bytes";
import { ifExists } from "@packwire/fs/internal";
import type { Credit, Draft } from "@packwire/history/internal";
import { localMoment } from "@packwire/identity";
import { DEFAULT_MAX_OBJECT_SIZE, FileMode, typeOfMode } from "@packwire/object";
import { type ObjectId, parseId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { findPath, peel } from "@packwire/walk";
import { readIndex } from "@packwire/worktree";
import { openAttributes } from "@packwire/worktree/internal";
import type { Context } from "../context.ts";
import { fatal } from "../exit.ts";
import { standardInput } from "../terminal/input.ts";
import { openWorking } from "../work-tree/workspace.ts";
import { textconvOf } from "./textconv.ts";

/** Who is named for the lines that are in no commit. `contents` is the file that stands in for the work tree's. */
export function draftCredit(path: string, contents: string | undefined): Credit {
  const [name, email] =
    contents === undefined
      ? ["Not Committed Yet", "not.committed.yet"]
      : ["External file (--contents)", "external.file"];
  const now = localMoment(new Date());
  const person = { name, email, ...now, stamp: String(now.time) };
  const source = contents === "-" ? "standard input" : (contents ?? path);
  return { author: person, committer: person, summary: `Version of ${path} from ${source}` };
}

/** A file as it would be stored at a path. */
async function asStored(
  context: Context,
  path: string,
  file: Uint8Array,
  staged: ObjectId | undefined,
): Promise<Uint8Array> {
  const [store, { filters }] = await openWorking(context);
  const conversion = await (await openAttributes(store, context)).conversionFor(path);
  const clean = conversion.filter === undefined ? undefined : filters?.[conversion.filter]?.clean;
  const content = clean ? await collectBytes(await clean(toByteStream(file), path)) : file;
  return conversion.toBlob(content, staged && (await store.objects.read(staged))?.content);
}

/** The file as it would be committed on top of `head`. */
export async function readDraft(
  context: Context,
  path: string,
  head: ObjectId,
  { contents, textconv }: { contents?: string; textconv?: boolean },
): Promise<Draft> {
  const { fs, signal } = context;
  const [store] = await openWorking(context);
  const merging = await ifExists(fs.readFile(`${store.gitDir}/MERGE_HEAD`));
  const parents = [
    head,
    ...(merging ? (decodeText(merging).match(/\S+/g) ?? []) : []).map((id) => parseId(id)),
  ];
  const staged = new Map((await readIndex(store, context)).map((entry) => [entry.path, entry]));
  if (!staged.has(path) && !(await isInAny(store.objects, parents, path)))
    throw fatal(`no such path ${quote(path)} in HEAD`);

  const name = contents ?? `${store.workTree}/${path}`;
  const stat = contents === undefined ? await fs.lstat(name) : undefined;
  if (stat?.kind === "symlink")
    return { content: encodeText(await fs.readlink(name)), mode: FileMode.symlink, parents, staged };
  if (contents === undefined && stat?.kind !== "file")
    throw fatal(`there is no file ${quote(path)} in the work tree`);
  const convert = textconv === false || name === "-" ? undefined : await textconvOf(context);
  const file =
    name === "-"
      ? await collectBytes(standardInput(signal), { maxSize: DEFAULT_MAX_OBJECT_SIZE })
      : ((await convert?.(path, { mode: FileMode.file, id: head }, await fs.realpath(name))) ??
        (await fs.readFile(name)));
  return {
    content: await asStored(context, path, file, staged.get(path)?.id),
    mode: FileMode.file,
    parents,
    staged,
  };
}

async function isInAny(objects: ObjectReader, commits: readonly ObjectId[], path: string): Promise<boolean> {
  for (const commit of commits) {
    const entry = await findPath(objects, await peel(objects, commit, "tree"), path).catch((error) =>
      isGitError(error, "not-found", "wrong-type") ? undefined : Promise.reject(error),
    );
    if (entry && typeOfMode(entry.mode) === "blob") return true;
  }
  return false;
}
