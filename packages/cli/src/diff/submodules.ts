import { Config, ConfigFile } from "@packwire/config";
import type { Change } from "@packwire/diff";
import { ifExists } from "@packwire/fs/internal";
import { namesNothing } from "@packwire/graph/internal";
import { FileMode } from "@packwire/object";
import { findRepository } from "@packwire/store";
import { readBlob } from "@packwire/walk";
import { Context } from "../context.ts";
import { revisionsOf } from "../repository/revisions.ts";

const OF_ONE_REPOSITORY = /^GIT_(?:COMMON_DIR|INDEX_FILE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES)$/;

/** Whether each side that exists is a gitlink. */
export function isOfSubmodule({ before, after, status }: Change): boolean {
  return status !== "U" && [before, after].every((version) => !version || version.mode === FileMode.gitlink);
}

/** The work tree's `.gitmodules`, or else that of the index or of `HEAD`. */
async function readGitmodules(context: Context): Promise<Config> {
  const { fs, workTree } = await context.store();
  if (workTree === undefined) return new Config();
  const { objects, resolve } = await revisionsOf(context);
  let content = await ifExists(fs.readFile(`${workTree}/.gitmodules`));
  for (const revision of [":.gitmodules", "HEAD:.gitmodules"]) {
    content ??= await resolve(revision).then(
      (id) => readBlob(objects, id),
      (error) => (namesNothing(error) ? undefined : Promise.reject(error)),
    );
  }
  return new Config(new ConfigFile(content ?? "", ".gitmodules").entries);
}

/** What a diff needs to know of a repository's submodules. */
export class Submodules {
  readonly #context: Context;
  #declared: Promise<Config> | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Whether the settings say to pass over every change to the submodule at a path. */
  async isIgnored(path: string): Promise<boolean> {
    const config = await this.#context.config();
    const name = await this.#nameAt(path);
    const key = `submodule.${name}.ignore`;
    const own = name === undefined ? undefined : (config.get(key) ?? (await this.#declared)!.get(key));
    return (own ?? config.get("diff.ignoreSubmodules")) === "all";
  }

  /** The submodule's own repository, if it has been cloned. The caller closes it. */
  async open(path: string): Promise<Context | undefined> {
    const { fs, env, signal } = this.#context;
    const { workTree, gitDir } = await this.#context.store();
    const name = await this.#nameAt(path);
    for (const place of [workTree && `${workTree}/${path}`, name && `${gitDir}/modules/${name}`]) {
      const found = place && (await findRepository(fs, place, { env, uid: process.geteuid?.() }));
      if (!found) continue;
      const own = Object.entries(env).filter(([variable]) => !OF_ONE_REPOSITORY.test(variable));
      return new Context(
        { ...Object.fromEntries(own), GIT_DIR: found.gitDir, GIT_WORK_TREE: found.workTree },
        [],
        signal,
      );
    }
    return undefined;
  }

  async #nameAt(path: string): Promise<string | undefined> {
    this.#declared ??= readGitmodules(this.#context);
    const declared = await this.#declared;
    // A name is a path under `.git/modules`, and must not lead out of it.
    return declared
      .subsections("submodule")
      .findLast(
        (name) => declared.get(`submodule.${name}.path`) === path && !name.split(/[/\\]/).includes(".."),
      );
  }
}
