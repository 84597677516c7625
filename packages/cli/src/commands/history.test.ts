import { readFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { beforeAll, expect, test } from "vitest";
import { addCommits, commitFiles, expectSound, refsOf } from "../../../../test/support/commits.ts";
import { cases, expectSame } from "../../../../test/support/compare.ts";
import { copyOf, git, PACKWIRE, runProgram } from "../../../../test/support/git.ts";
import { oddHistory, ordinaryHistory } from "../../../../test/support/histories.ts";
import { filesOf } from "../../../../test/support/snapshots.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const clones = {};
beforeAll(() => {
  for (const hash of hashAlgorithms) {
    const path = tempDir();
    git(path, ["clone", "-q", ordinaryHistory(hash), "."]);
    git(path, ["switch", "-qc", "side", "v10"]);
    commitFiles(
      path,
      {
        "d0/f0.txt": null,
        moved: readFileSync(`${path}/d0/f0.txt`),
        bin: "\0needle",
        "d1/needle": "A Needle\n",
      },
      "Subject\n\nBody",
    );
    git(path, ["switch", "-q", "main"]);
    git(path, ["merge", "-q", "-Xours", "side"]);
    writeFiles(path, { "d1/needle": "another needle\n", loose: "needle\n" });
    clones[hash] = path;
  }
});

test.each(
  cases`
    log --graph --all --oneline --decorate
    log -p --stat --summary -n 4 side
    log '--format=%H %h %T %P %an %ae %ad %ci %s|%b|%d' v20..
    log --topo-order --parents --oneline v10...origin/topic/one
    log --oneline --date-order --all -- d1 d2/e2
    log --first-parent --reverse --name-status -3
    log nowhere
    show HEAD side v10 HEAD:d1 HEAD:moved
    diff --name-status v10 side
    diff --stat -U0 HEAD~5
    diff --cached --exit-code
    rev-parse HEAD~3 HEAD^2 v10^{} v10^{tree} @{u} @{1} @{-1} main@{upstream}~1 HEAD:moved :moved :/Subject v10..v20 side...v20
    rev-parse --verify -q HEAD^9
    rev-parse --abbrev-ref HEAD @{u}
    rev-list --all --objects
    rev-list --count --objects v10..main
    merge-base -a side v20
    merge-base --is-ancestor side v20
    grep -n -i -e needle -e nothing
    grep -l -v a HEAD~2 -- d1 *.txt
    grep --cached -c Needle
    grep absent
    for-each-ref --sort=-creatordate '--format=%(refname:lstrip=2) %(objecttype) %(*objectname) %(upstream:track) %(subject)'
    for-each-ref --format=%(refname:short) refs/heads refs/tags
    branch -avv
    tag -n
    reflog
    ls-files -s -z
    status --porcelain -z
    fsck
  `.map((line, index) => [line, hashAlgorithms[index % 2]]),
)("%s (%s)", (line, hash) => expectSame(clones[hash], line));

test.each([
  "log --all -p --stat",
  "log --all --format=raw",
  "rev-list --all --objects",
  "for-each-ref",
  "grep -n note main",
])("%s, in a history of odd objects", (line) => expectSame(oddHistory(), line));

test.each(hashAlgorithms)("pull fast-forwards, refuses and merges as git does (%s)", async (hash) => {
  const remote = copyOf(ordinaryHistory(hash));
  const theirs = tempDir();
  git(theirs, ["clone", "-q", remote, "."]);
  writeFiles(theirs, { untracked: "stays", "x.log": "stays", ".git/info/exclude": "*.log" });
  const ours = copyOf(theirs);
  addCommits(remote, "refs/heads/main");
  await expectSame(theirs, "pull", { ours });
  addCommits(remote, "refs/heads/main");
  for (const line of [
    "commit -q --allow-empty -m mine",
    "pull",
    "pull --ff-only",
    "pull --no-rebase",
    "pull",
    "reflog",
    "log -3",
  ])
    await expectSame(theirs, line, { ours });
  expect(filesOf(ours)).toEqual(filesOf(theirs));
  expect(filesOf(ours)).toMatchObject({ untracked: "644 stays", "x.log": "644 stays" });
});

test("the first day, as the manual has it", async () => {
  const [, script] = /```sh\n(.*?)```/s.exec(readFileSync("docs/first-day.md", "utf8"));
  const [theirs, ours] = [tempDir(), tempDir()];
  for (const [directory, program] of [
    [theirs, "git"],
    [ours, `"${process.execPath}" "${PACKWIRE}"`],
  ]) {
    const { status, stderr } = await runProgram("sh", directory, [
      "-ec",
      `packwire() { ${program} "$@"; }\n${script}`,
    ]);
    expect(status, stderr).toBe(0);
  }
  for (const name of ["notes", "notes.git", "laptop"]) {
    expect(refsOf(`${ours}/${name}`)).toBe(refsOf(`${theirs}/${name}`));
    expectSound(`${ours}/${name}`);
  }
  expect(filesOf(`${ours}/laptop`)).toEqual(filesOf(`${theirs}/laptop`));
  expect(filesOf(`${ours}/laptop`)["todo.txt"]).toContain("Rest");
});
