import { chmodSync } from "node:fs";
import { mergeCommits } from "@packwire/diff";
import { resolveRevision } from "@packwire/graph";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { commitFiles, opened, workTreeWith } from "../../../../test/support/commits.ts";
import { randomNumbers } from "../../../../test/support/generate.js";
import { copyOf, git, gitInit, gitLines, gitSince, tryGit } from "../../../../test/support/git.ts";
import { WHO } from "../../../../test/support/histories.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { filesOf } from "../../../../test/support/snapshots.ts";

const PATHS = ["a", "b", "d/a", "d/c", "d/e/f", "g/h", "g/i", "d", "g/h/j", "m/n"];
const CASES = Number(process.env.TEST_RUNS ?? 120);

const commitOf = (ref, files, from) =>
  `commit refs/${ref}\ncommitter ${WHO}\ndata 0\n${from ? `from refs/${from}\n` : ""}deleteall\n${Array.from(files, ([path, { mode, lines }]) => `M ${mode} inline ${path}\ndata ${lines.join("").length}\n${lines.join("")}\n`).join("")}`;

/** Files whose content each number stands for. A negative one is a link. */
const numbered = (files) =>
  new Map(
    Object.entries(files).map(([path, number]) => [
      path,
      { mode: number < 0 ? 120000 : 100644, lines: [`${number}`.repeat(40)] },
    ]),
  );

/** Cases for `git fast-import`, each a base and two branches of random edits, deletions and moves. */
function generateForks(seed) {
  const random = randomNumbers(seed);
  const pick = (items) => items[random(items.length)];
  const fresh = () => ({ mode: 100644, lines: Array.from({ length: 20 }, () => `line ${random(1e6)}\n`) });
  function put(files, path, file) {
    for (const other of files.keys())
      if (other.startsWith(`${path}/`) || path.startsWith(`${other}/`)) files.delete(other);
    files.set(path, file);
  }
  function changed(base) {
    const files = new Map(base);
    for (let count = 1 + random(3); count > 0; count--) {
      const [kind, path] = [random(12), pick([...files.keys()])];
      const file = files.get(path);
      if (!file || kind < 2) put(files, pick(PATHS), fresh());
      else if (kind < 6)
        files.set(path, { ...file, lines: file.lines.with(random(20), `edit ${random(3)}\n`) });
      else if (kind === 6) files.set(path, { ...file, mode: pick([100755, 120000]) });
      else if (kind === 7) files.delete(path);
      else if (kind < 11) files.delete(path) && put(files, pick(PATHS), file);
      else
        for (const [old, moved] of [...files])
          if (old.startsWith("d/")) files.delete(old) && put(files, old.replace("d/", "moved/"), moved);
    }
    return files;
  }
  return Array.from({ length: CASES }, (_, index) => {
    const base = new Map(PATHS.slice(0, 7).map((path) => [path, fresh()]));
    return (
      commitOf(`base${index}`, base) +
      ["ours", "theirs"].map((side) => commitOf(side + index, changed(base), `base${index}`)).join("")
    );
  }).join("");
}

/** Expects the tree, the verdict and the stages that `git merge-tree` gives. */
async function expectGitsMerge({ store }, ours, theirs) {
  const { status, stdout } = tryGit(store.gitDir, [
    "merge-tree",
    "--write-tree",
    "--no-messages",
    ours,
    theirs,
  ]);
  const [first, second] = [await resolveRevision(store, ours), await resolveRevision(store, theirs)];
  const { tree, clean, conflicts } = await mergeCommits(store, first, second, { labels: { ours, theirs } });
  const stages = conflicts.flatMap((conflict) =>
    ["base", "ours", "theirs"].flatMap((side, index) =>
      conflict[side]
        ? `${conflict[side].mode.toString(8)} ${conflict[side].id} ${index + 1}\t${conflict.path}\n`
        : [],
    ),
  );
  expect
    .soft({ ours, clean, output: `${tree}\n${stages.join("")}` })
    .toEqual({ ours, clean: status === 0, output: stdout });
  return clean;
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("random merges of trees are git's", async () => {
    const path = gitInit(hash, "--bare");
    git(path, ["fast-import", "--quiet"], {
      input: generateForks(Number(process.env.TEST_SEED ?? 1) + hash.length),
    });
    const repository = await opened(path);
    const verdicts = new Set();
    for (let index = 0; index < CASES; index++)
      verdicts.add(await expectGitsMerge(repository, `ours${index}`, `theirs${index}`));
    expect(verdicts.size).toBe(2);
  });

  test("several merge bases are merged first", async () => {
    const path = workTreeWith({ f: "1\n2\n3\n4\n5\n6\n7\n" }, hash);
    git(path, ["branch", "side"]);
    const first = commitFiles(path, { f: "one\n2\n3\n4\n5\n6\n7\n" });
    git(path, ["switch", "-q", "side"]);
    const second = commitFiles(path, { f: "1\n2\n3\n4\n5\n6\nseven\n" });
    git(path, ["merge", "-q", first]);
    commitFiles(path, { f: "uno\n2\n3\n4\n5\n6\nseven\n" });
    git(path, ["switch", "-q", "main"]);
    git(path, ["merge", "-q", second]);
    commitFiles(path, { f: "one\n2\n3\n4\n5\n6\nsiete\n" });
    expect(gitLines(path, ["merge-base", "-a", "main", "side"])).toHaveLength(2);
    expect(await expectGitsMerge(await opened(path), "main", "side")).toBe(true);
  });

  test.skipIf(!gitSince("2.52")).each([
    [
      "a file is moved back to where it was",
      { "s/bar": 1, "s/sub/foo": 2 },
      { "s/bar": 3, "s/foo": 2 },
      { "s/sub/bar": 1, "s/sub/foo": 2 },
    ],
    [
      "a file is moved to where one was",
      { "s/bar": 1, "s/sub/foo": 2 },
      { "s/bar": 1, "s/foo": 2 },
      { "s/sub/bar": 1, "s/sub/foo": 2 },
    ],
    [
      "each side adds to what the other moves",
      { "a/f": 1, "b/g": 2 },
      { "c/f": 1, "b/g": 2, "b/new": 3 },
      { "a/f": 1, "a/b/g": 2, "a/b/new": 4 },
    ],
    ["a renamed file becomes a link on the other side", { old: 1 }, { new: 1 }, { old: -2 }],
    [
      "the other side changes a file, and copies it to where it was moved",
      { old: 1 },
      { old: 2, new: 1 },
      { new: 1 },
    ],
    ["the same, with a change of type", { old: 1 }, { new: 1 }, { old: -2, new: 1 }],
    ["and that side has a file at the new path", { old: 1 }, { new: 1 }, { old: -2, new: 3 }],
  ])("%s", async (_, ...trees) => {
    const path = gitInit(hash, "--bare");
    git(path, ["fast-import", "--quiet"], {
      input: ["base", "ours", "theirs"]
        .map((name, index) => commitOf(name, numbered(trees[index]), index > 0 && "base"))
        .join(""),
    });
    await expectGitsMerge(await opened(path), "ours", "theirs");
  });

  test("links that the merge bases disagree on are still in conflict", async () => {
    const path = gitInit(hash, "--bare");
    const [first, second] = [numbered({ link: -1 }), numbered({ link: -2 })];
    const input = [
      commitOf("base", numbered({ f: 1 })),
      commitOf("a", first, "base"),
      commitOf("b", second, "base"),
      commitOf("ours", first, "a\nmerge refs/b"),
      commitOf("theirs", second, "b\nmerge refs/a"),
    ];
    git(path, ["fast-import", "--quiet"], { input: input.join("") });
    expect(await expectGitsMerge(await opened(path), "ours", "theirs")).toBe(false);
  });

  test("an octopus is made when it is clean, and refused otherwise", async () => {
    const theirs = workTreeWith({ f: "base\n" }, hash);
    for (const [branch, files] of Object.entries({ a: { a: "a" }, b: { b: "b" }, c: { a: "c" } })) {
      git(theirs, ["switch", "-qc", branch, "main"]);
      commitFiles(theirs, files);
    }
    git(theirs, ["switch", "-q", "main"]);
    commitFiles(theirs, { f: "more\n" });
    const ours = copyOf(theirs);
    const repository = await opened(ours);
    await expectFailure(repository.merge(["a", "c"]), "conflict");
    git(theirs, ["merge", "-q", "a", "b"]);
    expect((await repository.merge(["a", "b"])).after).toBe(git(theirs, ["rev-parse", "HEAD"]));
    expect(filesOf(ours)).toEqual(filesOf(theirs));
  });

  test("git applies our patch, with renames, modes, odd names and binary files", async () => {
    const long = Array.from({ length: 30 }, (_, index) => `${index}\n`).join("");
    const path = workTreeWith(
      { old: long, "a b": "x", gone: "y\n", bin: "\0a", "\u00e9\t": "1\r\n", tool: "" },
      hash,
    );
    chmodSync(`${path}/tool`, 0o755);
    commitFiles(path, {
      old: null,
      "d/new": `${long}more`,
      "a b": "x\n",
      gone: null,
      bin: "\0b",
      "\u00e9\t": "2\r\n",
      empty: "",
    });
    const changes = await (await opened(path)).diff({ from: "HEAD~", to: "HEAD" });
    expect(changes.map(({ status }) => status).join("")).toBe("MMRADMM");
    git(path, ["read-tree", "HEAD~"]);
    git(path, ["apply", "--cached"], {
      input: (await Promise.all(changes.map((change) => change.patch()))).join(""),
    });
    expect(git(path, ["write-tree"])).toBe(git(path, ["rev-parse", "HEAD^{tree}"]));
  });
});
