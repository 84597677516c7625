import { makeDirectories } from "@packwire/fs";
import { isAbsolutePath, withSlashes } from "@packwire/fs/internal";
import { parseHashAlgorithm } from "@packwire/oid";
import { initStore } from "@packwire/store";
import { parseRefFormat } from "@packwire/store/internal";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { print, warn } from "../../terminal/output.ts";

interface Flags {
  quiet?: boolean;
  bare?: boolean;
  objectFormat?: string;
  refFormat?: string;
  initialBranch?: string;
  template?: string;
  separateGitDir?: string;
  shared?: string;
}

const command = describe("init", "[-q] [--bare] [--object-format=<hash>] [-b <branch>] [<directory>]")
  .option("-q, --quiet", "print only errors and warnings")
  .option("--bare", "make a repository with no work tree")
  .option("--object-format <hash>", "sha1 or sha256")
  .option("--ref-format <format>", "files or reftable")
  .option("--template <directory>", "copy hooks and other files from here")
  .option("--separate-git-dir <directory>", "keep the repository here, apart from its work tree")
  .option("--shared [who]", "let others write to it: group, all, or a mode such as 0660")
  .option("-b, --initial-branch <branch>", "the branch that HEAD names");

export async function run(args: string[], { fs, env, storeOptions }: Context): Promise<undefined> {
  const [flags, [directory = "."]] = parse<Flags>(command, args, 0, 1);
  const hash = flags.objectFormat === undefined ? undefined : parseHashAlgorithm(flags.objectFormat);
  let { bare = false } = flags;
  if (env.GIT_WORK_TREE && (bare || !env.GIT_DIR))
    throw fatal(
      "GIT_WORK_TREE (or --work-tree) is not allowed without GIT_DIR (or --git-dir), or with --bare",
    );
  const from = (path: string): string => withSlashes(isAbsolutePath(path) ? path : `${directory}/${path}`);
  const workTree = env.GIT_WORK_TREE ? from(env.GIT_WORK_TREE) : undefined;
  let path = directory;
  if (env.GIT_DIR && !(bare && directory !== ".")) {
    await makeDirectories(fs, directory);
    path = from(env.GIT_DIR);
    bare ||= !workTree && !path.endsWith("/.git");
    if (!bare && !workTree) path = path.slice(0, -".git".length);
  }
  const existed =
    (await fs.lstat(bare || workTree ? `${path}/HEAD` : `${path}/.git/HEAD`)) !== undefined ||
    (await fs.lstat(`${path}/.git`))?.kind === "file";
  const store = await initStore(fs, path, {
    ...storeOptions,
    bare,
    hash,
    workTree,
    template: flags.template,
    separateGitDir: flags.separateGitDir,
    shared: flags.shared === "" ? "group" : flags.shared,
    initialBranch: flags.initialBranch,
    refFormat: flags.refFormat === undefined ? undefined : parseRefFormat(flags.refFormat),
  });
  // The reference-transaction hook hears of a new HEAD, as of any other ref.
  if (!existed && (await storeOptions.findRefHook?.(store)))
    await store.refs.update([{ name: "HEAD", value: await store.refs.read("HEAD") }]);
  const shared = /^(?!0$|umask$|false$)/.test(
    (await store.readConfig()).find("core.sharedRepository").at(-1)?.value ?? "0",
  );
  await store.close();
  if (existed && flags.initialBranch) warn(`re-init: ignored --initial-branch=${flags.initialBranch}`);
  if (!flags.quiet)
    print(
      `${existed ? "Reinitialized existing" : "Initialized empty"} ${shared ? "shared " : ""}Git repository in ${store.gitDir}/\n`,
    );
}
