import { readFileSync } from "node:fs";
import { quote } from "@packwire/bytes";
import type { Context } from "./context.ts";
import { Exit } from "./exit.ts";
import { takeGlobalOptions } from "./global-options.ts";
import { print } from "./output.ts";

/** Resolves to the exit status, or to nothing for 0. */
type Runner = (args: string[], context: Context) => Promise<number | undefined>;

/** Each is loaded only when it is run. */
const COMMANDS: Readonly<Record<string, readonly [summary: string, load: () => Promise<{ run: Runner }>]>> = {
  add: ["Stage files", () => import("./commands/add.ts")],
  "add-user": ["Add a login to a server's users file", () => import("./commands/add-user.ts")],
  branch: ["List, create, rename or delete branches", () => import("./commands/branch.ts")],
  bundle: ["Move history in a file", () => import("./commands/bundle.ts")],
  cat: [
    "Print a file of a remote repository",
    async () => ({ run: (await import("./commands/remote-files.ts")).cat }),
  ],
  "cat-file": ["Show an object's type, size or content", () => import("./commands/cat-file.ts")],
  checkout: ["Switch branches, or restore files", () => import("./commands/checkout.ts")],
  clone: ["Clone a repository into a new directory", () => import("./commands/clone.ts")],
  commit: ["Record what is staged", () => import("./commands/commit.ts")],
  "commit-graph": [
    "Write the file that speeds up walks",
    async () => ({ run: (await import("./commands/indexes.ts")).commitGraph }),
  ],
  config: ["Get and set configuration", () => import("./commands/config.ts")],
  conform: ["Check a server against the protocol", () => import("./commands/conform.ts")],
  diff: ["Show changes", () => import("./commands/diff.ts")],
  explore: ["See in a browser where a pack's bytes go", () => import("./commands/explore.ts")],
  fetch: ["Download objects and refs from a remote", () => import("./commands/fetch.ts")],
  "for-each-ref": ["List refs in a format", () => import("./commands/for-each-ref.ts")],
  fsck: ["Check the objects and their links", () => import("./commands/fsck.ts")],
  fuzz: ["Send a server mutated requests", () => import("./commands/fuzz.ts")],
  gc: ["Pack what is reachable, and remove the rest", () => import("./commands/gc.ts")],
  gitoid: ["Compute, check or find gitoids", () => import("./commands/gitoid.ts")],
  grep: ["Search files, the index or a revision", () => import("./commands/grep.ts")],
  "hash-object": ["Compute an object's id, and perhaps store it", () => import("./commands/hash-object.ts")],
  "index-pack": ["Build the index of a pack", () => import("./commands/index-pack.ts")],
  init: ["Create an empty repository", () => import("./commands/init.ts")],
  inspect: [
    "Explain a pack, an index, a bundle, an object or a capture",
    () => import("./commands/inspect.ts"),
  ],
  log: ["Show the history", () => import("./commands/log.ts")],
  ls: [
    "List a directory of a remote repository",
    async () => ({ run: (await import("./commands/remote-files.ts")).ls }),
  ],
  "ls-files": ["List the files of the index and the work tree", () => import("./commands/ls-files.ts")],
  "ls-remote": ["List a remote repository's refs", () => import("./commands/ls-remote.ts")],
  "ls-tree": ["List a tree's entries", () => import("./commands/ls-tree.ts")],
  merge: ["Join histories", () => import("./commands/merge.ts")],
  "merge-base": ["Find common ancestors", () => import("./commands/merge-base.ts")],
  "multi-pack-index": [
    "Write one index over all the packs",
    async () => ({ run: (await import("./commands/indexes.ts")).multiPackIndex }),
  ],
  omnibor: ["Make and verify OmniBOR manifests", () => import("./commands/omnibor.ts")],
  "pack-objects": ["Write a pack", () => import("./commands/pack-objects.ts")],
  postgres: ["Manage the repositories in a PostgreSQL database", () => import("./commands/postgres.ts")],
  pull: ["Fetch, and then merge", () => import("./commands/pull.ts")],
  push: ["Update a remote's refs, and send their objects", () => import("./commands/push.ts")],
  "receive-pack": ["Take a push on standard input and output", () => loadService("receive-pack")],
  reflog: ["Show or trim the log of a ref's values", () => import("./commands/reflog.ts")],
  remote: ["List and change the remotes", () => import("./commands/remote.ts")],
  repack: ["Pack the objects again", () => import("./commands/repack.ts")],
  repos: [
    "List, create, fork, rename or delete a server's repositories",
    () => import("./commands/repos.ts"),
  ],
  reset: ["Move the current branch, or unstage files", () => import("./commands/reset.ts")],
  restore: ["Restore files or index entries", () => import("./commands/restore.ts")],
  "rev-list": ["List commits and objects", () => import("./commands/rev-list.ts")],
  "rev-parse": ["Turn revisions into ids", () => import("./commands/rev-parse.ts")],
  rm: ["Remove tracked files", () => import("./commands/rm.ts")],
  sbom: ["List a directory's files as CycloneDX or SPDX", () => import("./commands/sbom.ts")],
  serve: ["Serve the repositories in a directory or a database", () => import("./commands/serve.ts")],
  show: ["Show commits, tags, trees and files", () => import("./commands/show.ts")],
  "show-ref": ["List this repository's refs", () => import("./commands/show-ref.ts")],
  status: ["Show what is staged, changed and untracked", () => import("./commands/status.ts")],
  switch: ["Switch branches", () => import("./commands/switch.ts")],
  "symbolic-ref": ["Read, change or delete a symbolic ref", () => import("./commands/symbolic-ref.ts")],
  tag: ["List, create or delete tags", () => import("./commands/tag.ts")],
  "unpack-objects": ["Store a pack's objects loose", () => import("./commands/unpack-objects.ts")],
  "update-ref": ["Change or delete refs safely", () => import("./commands/update-ref.ts")],
  "upload-pack": ["Serve a fetch on standard input and output", () => loadService("upload-pack")],
  "verify-pack": ["Check a pack against its index", () => import("./commands/verify-pack.ts")],
};

async function loadService(name: "upload-pack" | "receive-pack"): Promise<{ run: Runner }> {
  const { runService } = await import("./commands/service.ts");
  return { run: (args, context) => runService(name, args, context) };
}

function usage(): string {
  const list = Object.entries(COMMANDS).map(([name, [summary]]) => `  ${name.padEnd(18)}${summary}\n`);
  return `usage: packwire [-C <path>] [-c <name>=<value>] [--git-dir=<path>] [--work-tree=<path>]\n                [--namespace=<name>] [--bare] <command> [<args>]\n\n${list.join("")}\nEach command takes -h.\n`;
}

/** Applies the options that come before the command's name, then runs it. */
export async function run(args: string[], signal: AbortSignal): Promise<number | undefined> {
  const { env, settings, isBare } = takeGlobalOptions(args);
  const name = args.shift();
  if (name === "init" && isBare) args.unshift("--bare");
  if (name === "help" && args[0]) return run([args[0], "-h"], signal);
  if (name === "help" || name === undefined) {
    print(usage());
    return name ? 0 : 1;
  }
  if (name === "version") {
    const { version } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")) as {
      version: string;
    };
    print(`packwire version ${version}\n`);
    return 0;
  }
  if (!Object.hasOwn(COMMANDS, name))
    throw new Exit(1, `${quote(name)} is not a packwire command. See 'packwire --help'.`);
  const [{ Context }, command] = await Promise.all([import("./context.ts"), COMMANDS[name]![1]()]);
  const context = new Context(env, settings, signal);
  try {
    return await command.run(args, context);
  } finally {
    await context.close();
  }
}
