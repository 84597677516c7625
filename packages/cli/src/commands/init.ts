import { makeDirectories } from "@packwire/fs";
import { parseHashAlgorithm } from "@packwire/oid";
import { initStore } from "@packwire/store";
import { parseRefFormat } from "@packwire/store/internal";
import { describe, parse } from "../arguments.ts";
import type { Context } from "../context.ts";
import { fatal } from "../exit.ts";
import { print, warn } from "../output.ts";

interface Flags {
  quiet?: boolean;
  bare?: boolean;
  objectFormat?: string;
  refFormat?: string;
  initialBranch?: string;
}

const command = describe("init", "[-q] [--bare] [--object-format=<hash>] [-b <branch>] [<directory>]")
  .option("-q, --quiet", "print only errors and warnings")
  .option("--bare", "make a repository with no work tree")
  .option("--object-format <hash>", "sha1 or sha256")
  .option("--ref-format <format>", "files or reftable")
  .option("-b, --initial-branch <branch>", "the branch that HEAD names");

export async function run(args: string[], { fs, env, storeOptions }: Context): Promise<undefined> {
  const [flags, [directory = "."]] = parse<Flags>(command, args, 0, 1);
  const hash = flags.objectFormat === undefined ? undefined : parseHashAlgorithm(flags.objectFormat);
  if (env.GIT_WORK_TREE) throw fatal("init does not support GIT_WORK_TREE or --work-tree");
  let { bare = false } = flags;
  let path = directory;
  if (env.GIT_DIR && !(bare && directory !== ".")) {
    await makeDirectories(fs, directory);
    path = env.GIT_DIR.startsWith("/") ? env.GIT_DIR : `${directory}/${env.GIT_DIR}`;
    bare ||= !path.endsWith("/.git");
    if (!bare) path = path.slice(0, -".git".length);
  }
  const existed =
    (await fs.lstat(bare ? `${path}/HEAD` : `${path}/.git/HEAD`)) !== undefined ||
    (await fs.lstat(`${path}/.git`))?.kind === "file";
  const store = await initStore(fs, path, {
    ...storeOptions,
    bare,
    hash,
    initialBranch: flags.initialBranch,
    refFormat: flags.refFormat === undefined ? undefined : parseRefFormat(flags.refFormat),
  });
  await store.close();
  if (existed && flags.initialBranch) warn(`re-init: ignored --initial-branch=${flags.initialBranch}`);
  if (!flags.quiet)
    print(`${existed ? "Reinitialized existing" : "Initialized empty"} Git repository in ${store.gitDir}/\n`);
}
