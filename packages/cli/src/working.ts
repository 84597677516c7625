import { type GitErrorCode, isGitError } from "@packwire/bytes";
import { parseBoolean } from "@packwire/config";
import { splitMessage } from "@packwire/history/internal";
import { displayCommit } from "@packwire/object/internal";
import type { ObjectId } from "@packwire/oid";
import { type DirectoryStore, requireObject } from "@packwire/store";
import { Pathspec } from "@packwire/walk";
import { asReplaced } from "@packwire/walk/internal";
import type { Filter, WorkTreeOptions } from "@packwire/worktree";
import { lazyFilter } from "@packwire/worktree/internal";
import type { Context } from "./context.ts";
import { Exit, fatal } from "./exit.ts";
import { runHook } from "./hooks.ts";
import { idFormatter } from "./naming.ts";
import { forTerminal } from "./output.ts";

/** Most repositories have no large files, and need none of the code for fetching them. */
function lazyLfsFilter(store: DirectoryStore, context: Context): Filter {
  return lazyFilter(async () => {
    const [{ lfsFilterFor }, { connecting }] = await Promise.all([
      import("packwire/internal"),
      import("./connecting.ts"),
    ]);
    return lfsFilterFor(store, connecting(context, "lfs"));
  });
}

/** The repository, which fetches what it lacks if it is a partial clone, and the options for working in it. */
export async function openWorking(context: Context): Promise<[DirectoryStore, WorkTreeOptions]> {
  const { env, signal } = context;
  const store = await asReplaced({ ...(await context.store()), objects: await context.objects() }, env);
  const config = await context.config();
  const configured = config.subsections("filter").every((name) => name === "lfs")
    ? undefined
    : (await import("@packwire/worktree/node")).configuredFilters(config, {
        cwd: store.workTree,
        env,
        signal,
      });
  const filters = { ...configured, lfs: lazyLfsFilter(store, context) };
  async function onIndexWritten({ filesUpdated }: { filesUpdated: boolean }): Promise<void> {
    await runHook(context, "post-index-change", [filesUpdated ? "1" : "0", "0"]);
  }
  return [
    store,
    { ...context.storeOptions, signal, filters, onIndexWritten, keepDirectory: await context.prefix() },
  ];
}

/** Paths as they were typed in the current directory. */
export async function pathspecOf(context: Context, words: readonly string[]): Promise<Pathspec> {
  const [literal, glob, noGlob, icase] = ["LITERAL", "GLOB", "NOGLOB", "ICASE"].map((name) =>
    parseBoolean(context.env[`GIT_${name}_PATHSPECS`] ?? ""),
  );
  if (words.length > 0 && (literal ? glob || icase : glob && noGlob))
    throw fatal("the GIT_*_PATHSPECS variables that are set cannot be used together");
  return new Pathspec(words, {
    directory: await context.prefix(),
    root: (await context.store()).workTree,
    literal,
    magic: ([glob && "glob", noGlob && "literal", icase && "icase"] as const).flatMap((word) => word || []),
  });
}

/** For an error that git gives another status than 128. */
export function exitWith(status: number, ...codes: GitErrorCode[]): (error: unknown) => never {
  return (error) => {
    throw isGitError(error, ...codes) ? new Exit(status, error.message) : error;
  };
}

/** A commit's short id and subject. */
export async function summarize(context: Context, id: ObjectId, separator = " "): Promise<string> {
  const config = await context.config();
  const { content } = await requireObject(await context.objects(), id, "commit");
  const { message } = displayCommit(
    content,
    config.get("i18n.logOutputEncoding") ?? config.get("i18n.commitEncoding"),
  );
  return `${await (await idFormatter(context, ""))(id)}${separator}${forTerminal(splitMessage(message).subject)}`;
}
