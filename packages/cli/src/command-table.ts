import type { Context } from "./context.ts";

/** Resolves to the exit status, or to nothing for 0. */
type Runner = (args: string[], context: Context) => Promise<number | undefined>;

type Entry = readonly [summary: string, load: () => Promise<{ run: Runner }>];

/** Each group has a heading in the help and a folder in `commands`. A command is loaded only when it is run. */
const GROUPS: Readonly<Record<string, Readonly<Record<string, Entry>>>> = {
  "Start a repository": {
    clone: ["Clone a repository into a new directory", () => import("./commands/setup/clone.ts")],
    init: ["Create an empty repository", () => import("./commands/setup/init.ts")],
    config: ["Get and set configuration", () => import("./commands/setup/config.ts")],
  },
  "Record changes": {
    status: ["Show what is staged, changed and untracked", () => import("./commands/changes/status.ts")],
    add: ["Stage files", () => import("./commands/changes/add.ts")],
    rm: ["Remove tracked files", () => import("./commands/changes/rm.ts")],
    restore: ["Restore files or index entries", () => import("./commands/changes/restore.ts")],
    reset: ["Move the current branch, or unstage files", () => import("./commands/changes/reset.ts")],
    commit: ["Record what is staged", () => import("./commands/changes/commit.ts")],
    "ls-files": [
      "List the files of the index and the work tree",
      () => import("./commands/changes/ls-files.ts"),
    ],
  },
  "Branch and merge": {
    branch: ["List, create, rename or delete branches", () => import("./commands/branches/branch.ts")],
    switch: ["Switch branches", () => import("./commands/branches/switch.ts")],
    checkout: ["Switch branches, or restore files", () => import("./commands/branches/checkout.ts")],
    merge: ["Join histories", () => import("./commands/branches/merge.ts")],
    "merge-tree": ["Merge with no index or work tree", () => import("./commands/branches/merge-tree.ts")],
    tag: ["List, create or delete tags", () => import("./commands/branches/tag.ts")],
  },
  "Read the history": {
    log: ["Show the history", () => import("./commands/history/log.ts")],
    show: ["Show commits, tags, trees and files", () => import("./commands/history/show.ts")],
    diff: ["Show changes", () => import("./commands/history/diff.ts")],
    grep: ["Search files, the index or a revision", () => import("./commands/history/grep.ts")],
    blame: [
      "Show which commit last changed each line of a file",
      () => import("./commands/history/blame.ts"),
    ],
    "last-modified": [
      "Show which commit last changed each file",
      () => import("./commands/history/last-modified.ts"),
    ],
    describe: ["Name a commit after the nearest tag", () => import("./commands/history/describe.ts")],
    reflog: ["Show or trim the log of a ref's values", () => import("./commands/history/reflog.ts")],
    "rev-list": ["List commits and objects", () => import("./commands/history/rev-list.ts")],
    "rev-parse": ["Turn revisions into ids", () => import("./commands/history/rev-parse.ts")],
    "merge-base": ["Find common ancestors", () => import("./commands/history/merge-base.ts")],
  },
  "Archives, patches and notes": {
    archive: ["Pack a tree's files as tar, tar.gz or zip", () => import("./commands/history/archive.ts")],
    "format-patch": ["Write commits as emails", () => import("./commands/patches/format-patch.ts")],
    apply: ["Apply a patch to files or the index", () => import("./commands/patches/apply.ts")],
    notes: ["List, show, add or remove the notes on objects", () => import("./commands/history/notes.ts")],
    "verify-commit": [
      "Check the signatures of commits",
      async () => ({ run: (await import("./commands/history/verify.ts")).verifyCommit }),
    ],
    "verify-tag": [
      "Check the signatures of tags",
      async () => ({ run: (await import("./commands/history/verify.ts")).verifyTag }),
    ],
  },
  "Work with remotes": {
    fetch: ["Download objects and refs from a remote", () => import("./commands/remotes/fetch.ts")],
    pull: ["Fetch, and then merge", () => import("./commands/remotes/pull.ts")],
    push: ["Update a remote's refs, and send their objects", () => import("./commands/remotes/push.ts")],
    remote: ["List and change the remotes", () => import("./commands/remotes/remote.ts")],
    "ls-remote": ["List a remote repository's refs", () => import("./commands/remotes/ls-remote.ts")],
    cat: [
      "Print a file of a remote repository",
      async () => ({ run: (await import("./commands/remotes/remote-files.ts")).cat }),
    ],
    ls: [
      "List a directory of a remote repository",
      async () => ({ run: (await import("./commands/remotes/remote-files.ts")).ls }),
    ],
    bundle: ["Move history in a file", () => import("./commands/remotes/bundle.ts")],
  },
  "Run a server": {
    serve: [
      "Serve the repositories in a directory or a database",
      () => import("./commands/server/serve.ts"),
    ],
    repos: [
      "List, create, fork, rename, delete or maintain a server's repositories",
      () => import("./commands/server/repos.ts"),
    ],
    postgres: [
      "Manage the repositories in a PostgreSQL database",
      () => import("./commands/server/postgres.ts"),
    ],
    "add-user": ["Add a login to a server's users file", () => import("./commands/server/add-user.ts")],
    token: [
      "Make an expiring token for some of a server's repositories",
      () => import("./commands/server/token.ts"),
    ],
    "check-access": ["Check a server's access file", () => import("./commands/server/check-access.ts")],
    "upload-pack": ["Serve a fetch on standard input and output", () => loadService("upload-pack")],
    "receive-pack": ["Take a push on standard input and output", () => loadService("receive-pack")],
    "upload-archive": [
      "Serve an archive on standard input and output",
      async () => ({ run: (await import("./commands/server/service.ts")).runUploadArchive }),
    ],
    "remote-helper": [
      "Answer git as git-remote-packwire",
      () => import("./commands/server/remote-helper.ts"),
    ],
  },
  "Check and tidy": {
    fsck: ["Check the objects and their links", () => import("./commands/upkeep/fsck.ts")],
    gc: ["Pack what is reachable, and remove the rest", () => import("./commands/upkeep/gc.ts")],
    repack: ["Pack the objects again", () => import("./commands/upkeep/repack.ts")],
    "commit-graph": [
      "Write the file that speeds up walks",
      async () => ({ run: (await import("./commands/upkeep/indexes.ts")).commitGraph }),
    ],
    "multi-pack-index": [
      "Write one index over all the packs",
      async () => ({ run: (await import("./commands/upkeep/indexes.ts")).multiPackIndex }),
    ],
  },
  Objects: {
    "cat-file": ["Show an object's type, size or content", () => import("./commands/objects/cat-file.ts")],
    "hash-object": [
      "Compute an object's id, and perhaps store it",
      () => import("./commands/objects/hash-object.ts"),
    ],
    "ls-tree": ["List a tree's entries", () => import("./commands/objects/ls-tree.ts")],
  },
  Refs: {
    "for-each-ref": ["List refs in a format", () => import("./commands/refs/for-each-ref.ts")],
    "show-ref": ["List this repository's refs", () => import("./commands/refs/show-ref.ts")],
    "symbolic-ref": [
      "Read, change or delete a symbolic ref",
      () => import("./commands/refs/symbolic-ref.ts"),
    ],
    "update-ref": ["Change or delete refs safely", () => import("./commands/refs/update-ref.ts")],
  },
  Packs: {
    "index-pack": ["Build the index of a pack", () => import("./commands/packs/index-pack.ts")],
    "pack-objects": ["Write a pack", () => import("./commands/packs/pack-objects.ts")],
    "unpack-objects": ["Store a pack's objects loose", () => import("./commands/packs/unpack-objects.ts")],
    "verify-pack": ["Check a pack against its index", () => import("./commands/packs/verify-pack.ts")],
    explore: ["See in a browser where a pack's bytes go", () => import("./commands/packs/explore.ts")],
  },
  "Gitoids and SBOMs": {
    gitoid: ["Compute, check or find gitoids", () => import("./commands/gitoids/gitoid.ts")],
    omnibor: ["Make and verify OmniBOR manifests", () => import("./commands/gitoids/omnibor.ts")],
    origin: ["Find the commit that some code was copied from", () => import("./commands/gitoids/origin.ts")],
    sbom: [
      "Describe a directory, an archive or a revision as CycloneDX or SPDX",
      () => import("./commands/gitoids/sbom.ts"),
    ],
  },
  "Test an implementation": {
    conform: ["Check a server against the protocol", () => import("./commands/testing/conform.ts")],
    fuzz: ["Send a server mutated requests", () => import("./commands/testing/fuzz.ts")],
    inspect: [
      "Explain a pack, an index, a bundle, an object or a capture",
      () => import("./commands/testing/inspect.ts"),
    ],
  },
};

async function loadService(name: "upload-pack" | "receive-pack"): Promise<{ run: Runner }> {
  const { runService } = await import("./commands/server/service.ts");
  return { run: (args, context) => runService(name, args, context) };
}

export function findCommand(name: string): Entry[1] | undefined {
  return Object.values(GROUPS).find((group) => Object.hasOwn(group, name))?.[name]?.[1];
}

/** Every command with its summary, under its heading. */
export function listCommands(): string {
  const width =
    Math.max(
      ...Object.values(GROUPS)
        .flatMap(Object.keys)
        .map((name) => name.length),
    ) + 2;
  return Object.entries(GROUPS)
    .map(([heading, group]) => {
      const lines = Object.entries(group).map(([name, [summary]]) => `  ${name.padEnd(width)}${summary}\n`);
      return `${heading}\n${lines.join("")}`;
    })
    .join("\n");
}
