import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { parsePatch } from "@packwire/text-diff";
import { apply } from "@packwire/worktree";
import { clone, Repository } from "packwire";
import { describe, expect, onTestFinished, test } from "vitest";
import { expectSound } from "../support/commits.ts";
import { DISKS } from "../support/disks.ts";
import { git, gitInit, gitLines } from "../support/git.ts";
import { expectFailure } from "../support/properties.ts";
import { filesOf } from "../support/snapshots.ts";
import { tempDir, writeFiles } from "../support/temp.ts";

const [JOINED, APART] = ["\u00e4", "a\u0308"];

/** Each branch but `main` is a child of it. A file is its content, or a mode and its content. */
function remoteWith(branches, hash = "sha1") {
  const path = gitInit(hash, "--bare");
  const script = Object.entries(branches).map(([branch, files]) => {
    const lines = Object.entries(files).map(([name, file]) => {
      const [mode, content] = Array.isArray(file) ? file : [100644, file];
      return `M ${mode} inline ${name}\ndata ${Buffer.byteLength(content)}\n${content}\n`;
    });
    const from = branch === "main" ? "" : "from refs/heads/main\n";
    return `commit refs/heads/${branch}\ncommitter T <t@example.com> 1 +0000\ndata 0\n${from}deleteall\n${lines.join("")}`;
  });
  git(path, ["fast-import", "--quiet"], { input: script.join("") });
  return path;
}

async function cloned(kind, branches, hash) {
  const [fs, root, warnings] = [DISKS[kind](), tempDir(), []];
  const onWarning = (message) => warnings.push(message);
  const repository = await clone(remoteWith(branches, hash), root, { fs, onWarning });
  onTestFinished(() => repository.close());
  return { fs, root, warnings, repository };
}

const staged = (root) => gitLines(root, ["-c", "core.quotePath=false", "ls-files"]);
const contents = (root) =>
  Object.fromEntries(
    Object.entries(filesOf(root)).flatMap(([path, text]) =>
      text === "directory" ? [] : [[path.normalize(), text.replace(/^\d+ /, "")]],
    ),
  );
async function porcelain(repository, options) {
  const { changes, untracked } = await repository.status({ untracked: "all", ...options });
  return [...changes.map(({ code, path }) => `${code} ${path}`), ...untracked.map((path) => `?? ${path}`)];
}

test.each([
  ["APFS", ["core.filemode true", "core.ignorecase true", "core.precomposeunicode true"]],
  ["NTFS", ["core.filemode false", "core.symlinks false", "core.ignorecase true"]],
])("init finds out what %s can do, and leaves no trace of that", async (kind, expected) => {
  const root = tempDir();
  await (await Repository.init(root, { fs: DISKS[kind]() })).close();
  expect(gitLines(root, ["config", "--local", "--get-regexp", "mode|links|case|unicode"])).toEqual(expected);
  expect(readdirSync(`${root}/.git`).filter((name) => name.startsWith("tmp"))).toEqual([]);
});

describe.each([
  ["HFS+", "sha1"],
  ["NTFS", "sha256"],
])("on %s (%s)", (kind, hash) => {
  test("add keeps the index's spelling of files and directories, however they are typed", async () => {
    const { root, repository } = await cloned(kind, { main: { "Src/Deep/a": "1", Readme: "1" } }, hash);
    renameSync(`${root}/Src`, `${root}/src`);
    renameSync(`${root}/Readme`, `${root}/README`);
    expect(await porcelain(repository)).toEqual([]);
    writeFiles(root, {
      README: "22",
      "src/Deep/b": "",
      "src/c": "",
      "src/d": "",
      ".gitignore": "*.LOG\nreadme",
    });
    writeFiles(root, { "x.log": "" });
    expect((await repository.add(["readme", "SRC/DEEP/B"])).ignored).toEqual([]);
    await repository.add("Src/c", { intentToAdd: true });
    expect(await porcelain(repository)).toEqual([
      "M  Readme",
      "A  Src/Deep/b",
      " A Src/c",
      "?? .gitignore",
      "?? src/d",
    ]);
    await repository.add();
    expect(staged(root)).toEqual([".gitignore", "Readme", "Src/Deep/a", "Src/Deep/b", "Src/c", "Src/d"]);
  });

  test("a directory that replaces a file does not take its spelling", async () => {
    const { root, repository } = await cloned(kind, { main: { web: "1" } }, hash);
    rmSync(`${root}/web`);
    writeFiles(root, { "Web/a": "2" });
    expect(await porcelain(repository, { untracked: "normal" })).toEqual([" D web", "?? Web/"]);
    await repository.add();
    expect(staged(root)).toEqual(["Web/a"]);
  });

  test("renames that change only the case are checked out, and lose no change", async () => {
    const main = { Readme: "1", "Src/a": "2", Web: "3", "Lib/x": "4", ".gitignore": "readme" };
    const other = { README: "1", "src/a": "2", "web/x": "3", lib: "4", ".gitignore": "readme" };
    const { root, repository, warnings } = await cloned(kind, { main, other }, hash);
    for (const path of ["Readme", "Src/a", "Web", "Lib/x"]) {
      writeFiles(root, { [path]: "mine" });
      await expectFailure(repository.checkout("other"), "local-changes");
      expect(contents(root)).toEqual({ ...main, [path]: "mine" });
      await repository.restore(path);
    }
    await repository.checkout("other");
    expect(contents(root)).toEqual(other);
    await repository.checkout("main");
    writeFiles(root, { "Lib/mine": "" });
    await expectFailure(repository.merge("other"), "local-changes", /untracked 'lib\/'/);
    await repository.reset({ to: "other", mode: "hard" });
    expect([contents(root), await porcelain(repository), warnings]).toEqual([other, [], []]);
    expectSound(root);
  });

  test("no file is lost to a new one that is spelled otherwise, and collisions are named", async () => {
    const main = { a: "1", ".gitignore": "/a" };
    const both = { ...main, A: "2", New: "" };
    const { root, repository, warnings } = await cloned(kind, { main, both }, hash);
    writeFiles(root, { NEW: "mine" });
    await expectFailure(repository.checkout("both"), "local-changes", /untracked 'New'/);
    renameSync(`${root}/NEW`, `${root}/a`);
    await expectFailure(repository.checkout("both"), "local-changes", /changes to 'a'/);
    await repository.restore("a");
    await repository.checkout("both");
    expect(warnings).toEqual([expect.stringMatching(/^'a' collides with 'A'/)]);
    expect(await porcelain(repository)).toEqual([" M a"]);
    await repository.checkout("main");
    expect(contents(root)).toEqual(main);
  });

  test("a link that collides with a directory leads no write anywhere", async () => {
    const outside = tempDir();
    const links = { A: [120000, outside], b: [120000, ".git"] };
    const main = { ...links, "a/x": "1", "B/hooks/x": "2" };
    const { root, repository, warnings } = await cloned(kind, { main, links }, hash);
    expect(warnings).toEqual([
      expect.stringMatching(/^'A' collides with 'a'/),
      expect.stringMatching(/^'b' collides with 'B'/),
    ]);
    writeFiles(root, { "a/mine": "3" });
    await repository.reset({ mode: "hard" });
    expect(contents(root)).toEqual({ "a/x": "1", "a/mine": "3", "B/hooks/x": "2" });
    await repository.checkout("links", { force: true });
    await repository.reset({ mode: "hard" });
    await repository.checkout("main");
    expect(contents(root)).toEqual({ "a/x": "1", "B/hooks/x": "2" });
    expect([readdirSync(outside), existsSync(`${root}/.git/hooks/x`)]).toEqual([[], false]);
  });

  test("a patch renames by case, and does not create over another spelling", async () => {
    const { root, repository } = await cloned(kind, { main: { Readme: "1\n" } }, hash);
    const patched = (text) => apply(repository.store, [parsePatch(Buffer.from(text))], { index: true });
    const { failures } = await patched(
      "diff --git a/README b/README\nnew file mode 100644\n--- /dev/null\n+++ b/README\n@@ -0,0 +1 @@\n+2\n",
    );
    expect(failures).toMatchObject([{ path: "README", reason: "exists" }]);
    await patched(
      "diff --git a/Readme b/README\nsimilarity index 100%\nrename from Readme\nrename to README\n",
    );
    expect([contents(root), staged(root)]).toEqual([{ README: "1\n" }, ["README"]]);
  });
});

test.each(["APFS", "HFS+"])("on %s, names are precomposed, as listed and as typed", async (kind) => {
  const { root, fs, repository } = await cloned(kind, { main: { [`${JOINED}/${JOINED}`]: "1" } });
  expect(await porcelain(repository)).toEqual([]);
  await (await fs.open(`${root}/${APART}/new${APART}`, "create")).close();
  expect(await porcelain(repository, { paths: APART })).toEqual([`?? ${JOINED}/new${JOINED}`]);
  await repository.add(`${APART}/new${APART}`);
  await repository.remove(`${APART}/${APART}`);
  expect(staged(root)).toEqual([`${JOINED}/new${JOINED}`]);
  await repository.restore(APART, { staged: true, worktree: true });
  expect(contents(root)).toEqual({ [`${JOINED}/${JOINED}`]: "1" });
});

test("where the disk minds case, core.ignoreCase does not make an untracked file a tracked one", async () => {
  const root = tempDir();
  const repository = await clone(remoteWith({ main: { a: "1" }, other: { A: "1" } }), root);
  onTestFinished(() => repository.close());
  git(root, ["config", "core.ignoreCase", "true"]);
  writeFiles(root, { A: "mine" });
  await expectFailure(repository.checkout("other"), "local-changes", /untracked 'A'/);
});

describe("on Windows", () => {
  test.each(["aux.c", "d./x", "a:b"])("%s is refused before anything is written", async (name) => {
    const bad = { a: "2", [name]: "" };
    const target = `${tempDir()}/clone`;
    await expectFailure(
      clone(remoteWith({ main: bad }), target, { fs: DISKS.NTFS() }),
      "unsafe-path",
      /on Windows/,
    );
    expect(existsSync(target)).toBe(false);
    const { root, repository } = await cloned("NTFS", { main: { a: "1" }, bad });
    const patch = parsePatch(Buffer.from(`--- /dev/null\n+++ b/${name}\n@@ -0,0 +1 @@\n+x\n`));
    for (const attempt of [
      () => repository.checkout("bad"),
      () => repository.merge("origin/bad"),
      () => repository.reset({ to: "origin/bad" }),
      () => repository.restore(".", { source: "origin/bad" }),
      () => apply(repository.store, [patch]),
    ])
      await expectFailure(attempt, "unsafe-path", /on Windows/);
    expect([contents(root), await porcelain(repository)]).toEqual([{ a: "1" }, []]);

    git(root, ["config", "core.protectNTFS", "false"]);
    await repository.reset({ to: "origin/bad" });
    expect(await porcelain(repository)).toEqual([" M a", ` D ${name}`]);
    await expectFailure(repository.restore("."), "unsafe-path");
    await repository.remove(name);
    expect(staged(root)).toEqual(["a"]);
  });

  test("links and programs keep the index's modes", async () => {
    const main = { link: [120000, "tool"], tool: [100755, "1\n"] };
    const other = { ...main, second: [100755, ""] };
    const { root, repository } = await cloned("NTFS", { main, other });
    expect([readFileSync(`${root}/link`, "utf8"), await porcelain(repository)]).toEqual(["tool", []]);
    writeFiles(root, { link: "second", tool: "2\n" });
    await repository.commit({ message: "x", all: true });
    await repository.merge("origin/other");
    const patch = parsePatch(Buffer.from("--- a/tool\n+++ b/tool\n@@ -1 +1 @@\n-2\n+3\n"));
    await apply(repository.store, [patch], { index: true });
    await repository.add();
    expect(await porcelain(repository)).toEqual(["M  tool"]);
    expect(git(root, ["ls-files", "-s"]).match(/^\d+/gm)).toEqual(["120000", "100755", "100755"]);
  });

  test("a checkout waits for files that are open, and leaves one that stays so", async () => {
    const { root, fs, repository, warnings } = await cloned("NTFS", {
      main: { a: "1", b: "" },
      other: { a: "2" },
    });
    for (const path of ["a", ".git/index", ".git/HEAD"]) fs.hold(`${root}/${path}`, 2);
    fs.hold(`${root}/b`);
    await repository.checkout("other");
    expect([contents(root), await porcelain(repository)]).toEqual([{ a: "2", b: "" }, ["?? b"]]);
    expect(warnings).toEqual([expect.stringMatching(/EBUSY/)]);
  });
});
