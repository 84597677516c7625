import {
  appendFileSync,
  chmodSync,
  readFileSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { collectBytes } from "@packwire/bytes";
import { hashAlgorithms } from "@packwire/oid";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { addCommits, commitFiles, opened, refsOf, workTreeWith } from "../../../test/support/commits.ts";
import { copyOf, git, gitInit } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { expectFailure, forAll } from "../../../test/support/properties.ts";
import { filesOf } from "../../../test/support/snapshots.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";

const porcelain = ({ changes, untracked, ignored }) => [
  ...changes.map(({ code, path }) => `${code} ${path}`),
  ...untracked.map((path) => `?? ${path}`),
  ...ignored.map((path) => `!! ${path}`),
];

async function expectGitsStatus(repository) {
  const found = porcelain(await repository.status({ untracked: "all", ignored: true }));
  expect(found).toEqual(
    git(repository.store.workTree, ["status", "--porcelain", "-z", "-uall", "--ignored"])
      .split("\0")
      .slice(0, -1),
  );
  return found;
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("a failed compare-and-swap on a packed or absent ref leaves nothing behind", async () => {
    const path = workTreeWith({ a: "" }, hash);
    git(path, ["tag", "deep/packed"]);
    git(path, ["pack-refs", "--all"]);
    const before = filesOf(`${path}/.git`);
    const repository = await opened(path);
    const id = await repository.resolve("HEAD");
    for (const name of ["refs/tags/deep/packed", "refs/heads/no/such"])
      await expectFailure(
        repository.refs.update([{ name, value: { id }, expected: await repository.resolve("HEAD^{tree}") }]),
        "stale-ref",
      );
    expect(filesOf(`${path}/.git`)).toEqual(before);
  });

  test("a negative refspec, and an upstream that is not a branch, mean what they do to git", async () => {
    const remote = copyOf(ordinaryHistory(hash));
    const path = tempDir();
    git(path, ["clone", "-q", remote, "."]);
    addCommits(remote, "refs/heads/x", 1, "main");
    const wanted = addCommits(remote, "refs/pull/7/head", 1, "main");
    appendFileSync(`${path}/.git/config`, '[remote "origin"]\nfetch = ^refs/heads/x\n');
    git(path, ["config", "branch.main.merge", "refs/pull/7/head"]);
    expect((await (await opened(path)).pull()).after).toBe(wanted);
    expect(refsOf(path, "refs/remotes/origin/x")).toBe("");
  });

  test.each([
    ["a mark", (text) => `\ufeff${text}`],
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ])("settings saved with %s", async (_, saved) => {
    const path = gitInit(hash);
    writeFiles(path, {
      ".git/config": saved(
        `${readFileSync(`${path}/.git/config`)}[core]\nexcludesFile = ${path}/.git/mine\n`,
      ),
      ".git/mine": saved("*.mine\n"),
      ".git/info/exclude": saved("*.tmp\n"),
      ".gitignore": saved("*.log\nbuild/\n!keep.log\n"),
      ".gitattributes": saved("*.txt text\n*.bin -text\n"),
      ...Object.fromEntries(
        ["a.log", "keep.log", "build/x", "a.tmp", "a.mine", "a.txt", "a.bin"].map((name) => [name, "x\r\n"]),
      ),
    });
    const twin = copyOf(path);
    const repository = await opened(path);
    expect(await expectGitsStatus(repository)).toEqual(
      expect.arrayContaining(["!! a.log", "!! a.mine", "!! a.tmp", "?? keep.log"]),
    );
    await repository.add();
    git(twin, ["add", "-A"]);
    expect(git(path, ["ls-files", "-s", "--eol"])).toBe(git(twin, ["ls-files", "-s", "--eol"]));
  });

  test("a checkout keeps untracked and ignored files, and removes links but not their targets", async () => {
    const outside = tempDir({ "precious/file": "kept" });
    const path = workTreeWith({ ".gitignore": "*.log", "real/file": "kept" }, hash);
    git(path, ["switch", "-qc", "links"]);
    symlinkSync("real", `${path}/near`);
    symlinkSync(`${outside}/precious`, `${path}/far`);
    commitFiles(path, { "d/tracked": "" });
    writeFiles(path, { "d/mine": "kept", "d/x.log": "kept" });
    await (await opened(path)).checkout("main");
    expect(Object.keys(filesOf(path)).sort()).toEqual([
      ".gitignore",
      "d",
      "d/mine",
      "d/x.log",
      "real",
      "real/file",
    ]);
    expect(filesOf(outside)["precious/file"]).toBe("644 kept");
  });

  test("a file rewritten with the same size, within the index's own time stamp, is modified", async () => {
    const path = workTreeWith({ a: "old", b: "" }, hash);
    git(path, ["config", "core.trustCtime", "false"]);
    const repository = await opened(path);
    const freeze = (name) => utimesSync(`${path}/${name}`, 1_700_000_000, 1_700_000_000);
    freeze("a");
    await repository.add();
    writeFileSync(`${path}/a`, "new");
    for (const name of ["a", ".git/index"]) freeze(name);
    expect(porcelain(await repository.status())).toEqual([" M a"]);
    // A newer index must not make the entry look trustworthy.
    writeFileSync(`${path}/b`, "b");
    await repository.add("b");
    expect(await expectGitsStatus(repository)).toEqual([" M a", "M  b"]);
  });

  test("a push to a URL needs no remote, and changes nothing here", async () => {
    const [path, remote] = [workTreeWith({ a: "" }, hash), gitInit(hash, "--bare")];
    const before = filesOf(`${path}/.git`);
    await (await opened(path)).push({ remote: `file://${remote}`, refspecs: ["main"] });
    expect(refsOf(remote)).toBe(refsOf(path));
    expect(filesOf(`${path}/.git`)).toEqual(before);
  });

  test.each([
    ["true", ["logs/refs/heads/new"]],
    ["false", []],
  ])("a new branch is a ref, and with logAllRefUpdates=%s its log", async (setting, logs) => {
    const path = workTreeWith({ a: "" }, hash);
    git(path, ["config", "core.logAllRefUpdates", setting]);
    const before = filesOf(`${path}/.git`);
    await (await opened(path)).createBranch("new");
    expect(
      Object.entries(filesOf(`${path}/.git`))
        .flatMap(([name, text]) => (before[name] === text ? [] : name))
        .sort(),
    ).toEqual([...logs, "refs/heads/new"]);
  });
});

test.each(["core.autocrlf=true", "core.autocrlf=input", "core.fileMode=false", "core.symlinks=false"])(
  "with %s, add and checkout do what git does",
  async (setting) => {
    const theirs = gitInit();
    symlinkSync("lf", `${theirs}/link`);
    commitFiles(theirs, { lf: "a\n", tool: "", ".gitattributes": "*.bat eol=crlf\n" });
    git(theirs, ["config", ...setting.split("=")]);
    const ours = copyOf(theirs);
    const repository = await opened(ours);
    for (const path of [theirs, ours]) {
      chmodSync(`${path}/tool`, 0o755);
      writeFiles(path, { crlf: "a\r\nb\r\n", mixed: "a\r\nb\n", binary: "\0\r\n", "x.bat": "a\n" });
    }
    git(theirs, ["add", "-A"]);
    await repository.add();
    for (const path of [theirs, ours])
      for (const name of ["lf", "crlf", "mixed", "link", "x.bat"]) rmSync(`${path}/${name}`);
    git(theirs, ["restore", "."]);
    await repository.restore(".");
    expect([git(ours, ["ls-files", "-s"]), filesOf(ours)]).toEqual([
      git(theirs, ["ls-files", "-s"]),
      filesOf(theirs),
    ]);
    await expectGitsStatus(repository);
  },
);

test("ignore rules are git's", async () => {
  const names = ["a", "b.o", "d/a", "d/b.o", "d/e/a", "d/e/c", "e/d", "a b", "#x"];
  const path = gitInit();
  writeFiles(path, Object.fromEntries(names.map((name) => [name, ""])));
  const repository = await opened(path);
  const rule = fc.tuple(
    fc.constantFrom("", "", "!", "/", "**/"),
    fc.constantFrom("a", "*.o", "d", "e", "d/*", "d/**", "*", "?", "[a-c]*", "\\#x", "a\\ b", "d/**/a"),
    fc.constantFrom("", "", "/", " "),
  );
  const file = fc
    .array(rule, { maxLength: 4 })
    .map((rules) => rules.map((parts) => parts.join("")).join("\n"));
  await forAll(file, file, (top, inner) => {
    writeFiles(path, { ".gitignore": top, "d/.gitignore": inner });
    return expectGitsStatus(repository);
  });
});

test("a filter, given or configured, converts in both directions", async () => {
  const path = workTreeWith({ ".gitattributes": "a filter=mine\nb filter=theirs\n" });
  appendFileSync(`${path}/.git/config`, '[filter "theirs"]\nclean = tr a-z A-Z\nsmudge = tr A-Z a-z\n');
  const reverse = async (content) => (await collectBytes(content)).reverse();
  const repository = await opened(path, { filters: { mine: { clean: reverse, smudge: reverse } } });
  writeFiles(path, { a: "abc", b: "abc" });
  await repository.add();
  expect(git(path, ["show", ":a", ":b"])).toBe("cbaABC");
  writeFiles(path, { a: "", b: "" });
  await repository.restore(".");
  expect(filesOf(path)).toMatchObject({ a: "644 abc", b: "644 abc" });
});

test.each([
  ["a split index", ["update-index", "--split-index"]],
  ["a sparse index", ["sparse-checkout", "set", "--sparse-index", "d"]],
])("%s is refused by name", async (name, args) => {
  const path = workTreeWith({ "d/a": "", "e/b": "" });
  git(path, args);
  await expectFailure((await opened(path)).status(), "unsupported", new RegExp(name));
});
