import { execFileSync } from "node:child_process";
import { collectBytes, decodeText } from "@packwire/bytes";
import { MemoryFileSystem } from "@packwire/fs";
import { FileMode } from "@packwire/object";
import { hashAlgorithms } from "@packwire/oid";
import { findMergeBases, History, readTree } from "@packwire/walk";
import { findLatestRelease, openRevision, Repository } from "packwire";
import { describe, expect, test } from "vitest";
import { commitFiles, opened, openHandedCopy, workTreeWith } from "./support/commits.ts";
import { sshKey } from "./support/daemons.ts";
import { copyOf, git, gitBytes, gitInit, gitLines, packwire, runPackwire, tryGit } from "./support/git.ts";
import { ordinaryHistory, WHO } from "./support/histories.ts";
import { expectFailure, toArray } from "./support/properties.ts";
import { serve } from "./support/servers.ts";
import { tempDir } from "./support/temp.ts";

const author = { name: "Author", email: "author@example.com" };

async function inMemory(hash) {
  return Repository.init("/r", {
    fs: new MemoryFileSystem(),
    env: {},
    bare: true,
    hash,
    initialBranch: "main",
  });
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("changes committed from a program are the commits that git makes", async () => {
    const path = workTreeWith({ a: "1", "d/e/f": "2" }, hash);
    const second = commitFiles(path, { a: "3", "d/e": null, "d/g": "4" });
    const repository = await Repository.init("/r", { fs: new MemoryFileSystem(), bare: true, hash });
    const first = await repository.commitChanges(
      { a: "1", "d/e/f": "2" },
      { message: "change", expected: null },
    );
    expect(await repository.commitChanges({ a: "3", "d/e": null, "d/g": "4" }, { message: "change" })).toBe(
      second,
    );
    await expectFailure(
      repository.commitChanges({ a: "5" }, { message: "late", expected: first }),
      "stale-ref",
    );
    await expectFailure(
      repository.commitChanges({ ".git/config": "" }, { message: "unsafe" }),
      "unsafe-path",
    );
    expect(await repository.resolve("HEAD")).toBe(second);
  });

  test("git verifies what a signer has signed", async () => {
    const [path, key] = [gitInit(hash, "--bare"), sshKey()];
    const sign = (input) =>
      execFileSync("ssh-keygen", ["-q", "-Y", "sign", "-n", "git", "-f", key.path], {
        input,
        encoding: "utf8",
      });
    const repository = await opened(path);
    await repository.commitChanges({ a: "" }, { message: "signed", sign });
    await repository.createTag("v1", { message: "signed", sign });
    git(path, [
      "config",
      "gpg.ssh.allowedSignersFile",
      `${tempDir({ signers: `* ${key.public}\n` })}/signers`,
    ]);
    expect([
      tryGit(path, ["verify-commit", "main"]).status,
      tryGit(path, ["verify-tag", "v1"]).status,
    ]).toEqual([0, 0]);
  });

  test("a tree reads like a directory, and no link leads out of it", async () => {
    const repository = await inMemory(hash);
    const link = (content) => ({ content, mode: FileMode.symlink });
    await repository.commitChanges(
      {
        "d/a.txt": "text",
        "d/e/b.md": "",
        "d/up": link("../top"),
        top: "top",
        in: link("d"),
        out: link("../x"),
        abs: link("/etc"),
        loop: link("loop"),
      },
      { message: "m", author },
    );
    const files = await repository.files();
    expect(await files.readFile("/in/up", "utf8")).toBe("top");
    expect(decodeText(await collectBytes(files.createReadStream("d/a.txt", { start: 1, end: 2 })))).toBe(
      "ex",
    );
    expect(await files.readdir("in", { recursive: true })).toEqual(["a.txt", "e", "e/b.md", "up"]);
    expect([
      (await files.stat("in")).isDirectory(),
      (await files.lstat("in")).isSymbolicLink(),
      (await files.stat("top")).size,
      await files.readlink("out"),
    ]).toEqual([true, true, 3, "../x"]);
    expect(await toArray(files.glob("**/*.{txt,md}"))).toEqual(["d/a.txt", "d/e/b.md"]);
    for (const path of ["out", "abs/passwd", "loop", "../top"])
      await expectFailure(files.readFile(path), "unsafe-path");
    await expectFailure((await files.subtree("d")).readFile("up"), "unsafe-path");
    await expectFailure(files.readFile("d/none"), "not-found");
    await expectFailure(files.readFile("top/x"), "wrong-type");
    await expectFailure(
      readTree(repository.objects, await repository.resolve("HEAD")),
      "wrong-type",
      /is a commit, not a tree/,
    );
    expect(
      await toArray(repository.grep({ patterns: ["TEX", "none"], ignoreCase: true, revision: "main" })),
    ).toEqual([
      { path: "d/a.txt", line: 1, text: "text", binary: false, revision: await repository.resolve("main") },
    ]);
  });

  test("a remote revision fetches only what is read", async () => {
    const remote = openHandedCopy(hash);
    const revision = await openRevision(`git+${(await serve()).url}${remote}//d1#v20`);
    const count = async (type) => (await toArray(revision.objects.list({ type }))).length;
    expect(await revision.files.readdir()).toEqual(gitLines(remote, ["ls-tree", "--name-only", "v20:d1"]));
    expect(await revision.files.readFile("e1/f1.txt", "utf8")).toBe(
      `${git(remote, ["show", "v20:d1/e1/f1.txt"])}\n`,
    );
    expect([await count("commit"), await count("blob")]).toEqual([1, 1]);
    await revision.close();
  });
});

test("cat and ls work with a server that allows little", async () => {
  const remote = ordinaryHistory();
  const url = (await serve()).url + remote;
  for (const [flags, address, revision] of [
    [[], url, "v10"],
    [["-c", "protocol.version=0"], url, "main~3"],
    [[], `git+file://${remote}`, git(remote, ["rev-parse", "main~2"])],
  ])
    expect((await packwire(tempDir(), [...flags, "cat", `${address}//d0/f0.txt#${revision}`])).bytes).toEqual(
      gitBytes(remote, ["show", `${revision}:d0/f0.txt`]),
    );
  expect((await packwire(tempDir(), ["ls", `${url}//d0`])).stdout).toBe("e2/\nf0.txt\n");
  expect(await runPackwire(tempDir(), ["cat", `${url}//none`])).toMatchObject({
    status: 128,
    stderr: "fatal: 'none' does not exist\n",
  });
});

test("the latest release is found by semver, from the refs alone", async () => {
  const remote = copyOf(ordinaryHistory());
  for (const tag of ["v1.9.0", "v1.10.0", "2.0.0-rc.1", "cli/v3.0.0", "version-9"])
    git(remote, ["tag", "-am", "release", tag]);
  const latest = async (options) => (await findLatestRelease(remote, options))?.tag;
  expect(await findLatestRelease(remote)).toEqual({
    tag: "v1.10.0",
    version: "1.10.0",
    id: git(remote, ["rev-parse", "HEAD"]),
  });
  expect([
    await latest({ prereleases: true }),
    await latest({ prefix: "cli/" }),
    await latest({ range: "~1.9" }),
    await latest({ prefix: "x" }),
  ]).toEqual(["2.0.0-rc.1", "cli/v3.0.0", "v1.9.0", undefined]);
});

test("a history of 15,000 commits needs no deep stack", async () => {
  const path = gitInit("sha1", "--bare");
  git(path, ["fast-import", "--quiet"], {
    input: `commit refs/heads/main\ncommitter ${WHO}\ndata 0\n`.repeat(15_000),
  });
  const repository = await opened(path);
  const [tip, root] = [await repository.resolve("main"), await repository.resolve("main~14999")];
  expect(await findMergeBases(await History.of(repository.store), tip, [root])).toEqual([root]);
  expect((await toArray(repository.log("main", { order: "topological" }))).at(-1).id).toBe(root);
});
