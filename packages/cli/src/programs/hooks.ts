import type { Environment } from "@packwire/config";
import type { Identity } from "@packwire/object";
import { findHooks } from "@packwire/store/internal";
import type { Context } from "../context.ts";
import { printError } from "../terminal/output.ts";

/** For a program that runs at the top of the work tree, from where a relative `GIT_DIR` would lead astray. */
export async function environmentOf(context: Context, variables: Environment = {}): Promise<Environment> {
  const { gitDir, workTree } = await context.store();
  const { env } = context;
  return {
    ...env,
    GIT_PREFIX: await context.prefix(),
    ...((env.GIT_DIR || gitDir !== `${workTree}/.git`) && { GIT_DIR: gitDir }),
    ...(env.GIT_WORK_TREE && { GIT_WORK_TREE: workTree }),
    ...variables,
  };
}

/** What the hooks of a commit or a merge are told: which index it is of, and whether an editor will be shown. */
export function commitVariables(indexFile: string, isEdited: boolean, author?: Identity): Environment {
  return {
    GIT_INDEX_FILE: indexFile,
    ...(!isEdited && { GIT_EDITOR: ":" }),
    ...(author && {
      GIT_AUTHOR_NAME: author.name,
      GIT_AUTHOR_EMAIL: author.email,
      GIT_AUTHOR_DATE: `@${author.time} ${author.zone}`,
    }),
  };
}

/** Runs the repository's hooks for an event, with their output on standard error. True unless one fails. */
export async function runHook(
  context: Context,
  name: string,
  args: readonly string[] = [],
  input = "",
  variables: Environment = {},
): Promise<boolean> {
  const store = await context.store();
  const hooks = await findHooks(store, name, { env: context.env, config: await context.config() });
  if (hooks.length === 0) return true;
  const { runHooks } = await import("@packwire/protocol/node/internal");
  return runHooks(hooks, args, {
    env: await environmentOf(context, variables),
    cwd: store.workTree ?? store.gitDir,
    input,
    signal: context.signal,
    onStderr: printError,
  });
}
