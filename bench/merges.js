// Replays every two-parent merge of a repository, and compares each result with that of `git merge-tree`.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { mergeCommits } from "@packwire/diff";
import { Repository } from "packwire";
import { git, prepareSource } from "./sources.js";

const scratch = mkdtempSync(`${tmpdir()}/packwire-bench-`);
const { path } = prepareSource(`${scratch}/source.git`, process.argv[2]);
const repository = await Repository.open(path);
const counts = {};
try {
  for (const line of git(path, [
    "rev-list",
    "--all",
    "--parents",
    "--min-parents=2",
    "--max-parents=2",
  ]).split("\n")) {
    const [id, ours, theirs] = line.split(" ");
    const expected = spawnSync(
      "git",
      ["merge-tree", "--write-tree", "--allow-unrelated-histories", ours, theirs],
      { cwd: path, encoding: "utf8" },
    );
    const { tree, clean } = await mergeCommits(repository.store, ours, theirs, { labels: { ours, theirs } });
    const verdicts = [expected.status === 0, clean].map((isClean) => (isClean ? "clean" : "conflict"));
    const isSame = expected.stdout.startsWith(tree);
    const outcome = `git ${verdicts[0]}, packwire ${verdicts[1]}, ${isSame ? "the same" : "another"} tree`;
    counts[outcome] = (counts[outcome] ?? 0) + 1;
    if (verdicts[0] !== verdicts[1] || !isSame) console.log(id, outcome);
    if (clean && !(isSame && expected.status === 0)) process.exitCode = 1;
  }
  console.table(counts);
} finally {
  await repository.close();
  rmSync(scratch, { recursive: true });
}
