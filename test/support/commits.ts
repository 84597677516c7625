import { spawnSync } from "node:child_process";
import { appendFileSync, chmodSync, rmSync } from "node:fs";
import { Repository } from "packwire";
import { expect, onTestFinished } from "vitest";
import { git, gitInit, tryGit } from "./git.ts";
import { ordinaryHistory } from "./histories.ts";
import { tempDir, writeFiles } from "./temp.ts";

let serial = 0;

/** Adds commits to a ref, each of which changes one file, with no work tree needed. Returns the last. */
export function addCommits(repository, ref, count = 1, from = ref) {
  const parent = tryGit(repository, ["rev-parse", "-q", "--verify", `${from}^{commit}`]).stdout.trim();
  const script = Array.from({ length: count }, (_, index) => {
    const text = `new ${++serial}\n`;
    const start = index === 0 && parent ? `from ${parent}\n` : "";
    return `commit ${ref}\ncommitter Tester <t@example.com> ${1680000000 + serial * 60} +0000\ndata 4\nnew\n${start}M 100644 inline new/f${serial % 5}\ndata ${text.length}\n${text}\n`;
  });
  git(repository, ["fast-import", "--quiet", "--force"], { input: script.join("") });
  return git(repository, ["rev-parse", ref]);
}

export const refsOf = (repository, ...patterns) =>
  git(repository, ["for-each-ref", "--format=%(objectname) %(refname)", ...patterns]);

export function expectSound(repository) {
  const { status, stdout, stderr } = tryGit(repository, ["fsck", "--no-dangling"]);
  expect({ status, said: (stdout + stderr).replace(/^notice: .*\n/gm, "") }).toEqual({ status: 0, said: "" });
}

/** A copy of the ordinary history that allows all that a client may ask for. */
export function openHandedCopy(hash = "sha1", path = tempDir()) {
  spawnSync("cp", ["-a", `${ordinaryHistory(hash)}/.`, path]);
  appendFileSync(
    `${path}/config`,
    "[uploadpack]\nallowFilter\nallowAnySHA1InWant\n[http]\nreceivepack\n[receive]\nadvertisePushOptions\n",
  );
  return path;
}

export function writeHook(gitDir, name, script) {
  writeFiles(gitDir, { [`hooks/${name}`]: `#!/bin/sh\n${script}\n` });
  chmodSync(`${gitDir}/hooks/${name}`, 0o755);
}

/** A repository with a work tree, in which git has committed these files. */
export function workTreeWith(files, hash = "sha1") {
  const path = gitInit(hash);
  commitFiles(path, files);
  return path;
}

/** Has git commit the work tree, after writing these files and deleting those that are null. */
export function commitFiles(path, files, message = "change") {
  for (const [name, content] of Object.entries(files)) {
    if (content === null) rmSync(`${path}/${name}`, { recursive: true });
    else writeFiles(path, { [name]: content });
  }
  git(path, ["add", "-A"]);
  git(path, ["commit", "-q", "--allow-empty", "-m", message]);
  return git(path, ["rev-parse", "HEAD"]);
}

/** Opens a repository until the test ends. */
export async function opened(path, options) {
  const repository = await Repository.open(path, options);
  onTestFinished(() => repository.close());
  return repository;
}
