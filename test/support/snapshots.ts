import { createHash } from "node:crypto";
import { existsSync, lstatSync, readdirSync, readFileSync, readlinkSync } from "node:fs";
import { decodeText, encodeText } from "@packwire/bytes";
import { git, gitLines, tryGit } from "./git.ts";

/** Everything below a directory, by path. Long or binary content is given as its hash. */
export function filesOf(root, skip = /^\.git$/, prefix = "") {
  const native = (path) => Buffer.from(encodeText(`${root}/${path}`));
  const files = {};
  for (const name of existsSync(native(prefix)) ? readdirSync(native(prefix), "buffer") : []) {
    const path = prefix + decodeText(name);
    if (skip.test(path)) continue;
    const stat = lstatSync(native(path));
    if (stat.isDirectory()) Object.assign(files, { [path]: "directory" }, filesOf(root, skip, `${path}/`));
    else if (stat.isSymbolicLink())
      files[path] = `link to ${decodeText(readlinkSync(native(path), "buffer"))}`;
    else {
      const content = readFileSync(native(path));
      const shown =
        content.length > 4000 || content.includes(0)
          ? createHash("sha1").update(content).digest("hex")
          : decodeText(content);
      files[path] = `${(stat.mode & 0o777).toString(8)} ${shown}`;
    }
  }
  return files;
}

/** All that git can say of a repository, and the files that hold its refs and their logs. */
export function stateOf(path) {
  const bare = git(path, ["rev-parse", "--is-bare-repository"]) === "true";
  const gitDir = bare ? path : `${path}/.git`;
  const fsck = tryGit(path, ["fsck", "--no-dangling"]);
  return {
    refs: git(path, ["for-each-ref", "--format=%(refname) %(objectname) %(symref)"]),
    files: filesOf(gitDir, /^(objects|index|config|shallow|hooks|info|branches|description)$/),
    shallow: existsSync(`${gitDir}/shallow`) && readFileSync(`${gitDir}/shallow`, "utf8").split("\n").sort(),
    config: gitLines(path, ["config", "--local", "--list"]).sort(),
    objects: git(path, ["cat-file", "--batch-all-objects", "--batch-check"]),
    fsck: [fsck.status === 0, ...(fsck.stdout + fsck.stderr).split("\n").sort()],
    ...(!bare && {
      index: git(path, ["ls-files", "--stage", "--eol"]),
      // Unlike status, this does not look at a file's content, so it shows whether the stat data is right.
      stale: git(path, ["diff-files", "--name-only"]),
      status: git(path, ["status", "--porcelain=v2", "--branch"]),
      workTree: filesOf(path),
    }),
  };
}
