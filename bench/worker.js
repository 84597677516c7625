// npm run bench:worker -- <repository>: the example Worker's memory under miniflare. It needs `npm ci --prefix test/runtimes`.

import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { EXAMPLE, startWorker, watchMemory } from "../test/runtimes/miniflare.js";
import { git, prepareSource } from "./sources.js";

const scratch = mkdtempSync(`${tmpdir()}/packwire-bench-`);
const gitAsync = (cwd, ...args) => promisify(execFile)("git", args, { cwd });

/** A repository of one commit, whose files of 1 MiB do not compress. */
function repositoryOf(mebibytes) {
  const path = mkdtempSync(`${scratch}/files-`);
  git(path, ["init", "-q", "-b", "main"]);
  for (let file = 0; file < mebibytes; file++) writeFileSync(`${path}/${file}`, randomBytes(2 ** 20));
  git(path, ["add", "."]);
  git(path, ["commit", "-qm", "Files"]);
  return path;
}

async function measure(label, path, inR2) {
  const { worker, url } = await startWorker(EXAMPLE, { inR2, inspectorPort: 0 });
  const clone = mkdtempSync(`${scratch}/clone-`);
  const [work, branch] = [`${clone}.work`, "refs/heads/bench"];
  try {
    const peakOf = await watchMemory(worker);
    const push = await peakOf(() => gitAsync(path, "push", "-q", "--mirror", url));
    const cloning = await peakOf(() => gitAsync(clone, "clone", "-q", "--mirror", url, "."));
    git(clone, ["fsck", "--connectivity-only"]);
    if (git(clone, ["for-each-ref"]) !== git(path, ["for-each-ref"])) throw new Error("the clone differs");
    git(".", ["clone", "-q", "-n", path, work]);
    const repack = await peakOf(async () => {
      for (let count = 0; count < 17; count++) {
        git(work, ["commit", "-q", "--allow-empty", "-m", `${count}`]);
        await gitAsync(work, "push", "-q", url, `HEAD:${branch}`);
      }
      await sleep(15_000);
    });
    console.log(`| ${label} | ${inR2 ? "R2" : "Durable Object"} | ${push} | ${cloning} | ${repack} |`);
  } finally {
    await worker.dispose();
  }
}

try {
  const source = prepareSource(`${scratch}/source.git`, process.argv[2]);
  console.log(
    "| Repository | Storage | Peak MiB: push | Clone | 17 more pushes, and a repack |\n|---|---|---|---|---|",
  );
  for (const [label, path] of [
    [source.summary, source.path],
    ["31 files of 1 MiB", repositoryOf(31)],
  ])
    for (const inR2 of [false, true]) await measure(label, path, inR2);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
