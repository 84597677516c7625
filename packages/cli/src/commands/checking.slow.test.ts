import { appendFileSync, chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { commitFiles, workTreeWith } from "../../../../test/support/commits.ts";
import { expectSame, words } from "../../../../test/support/compare.ts";
import { copyOf, git, gitSince, runGit, runPackwire, writeObject } from "../../../../test/support/git.ts";
import { packFilesOf, writeCommit, writeTree } from "../../../../test/support/histories.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

/** Expects git's status, its lines in any order, and the same message ids. */
async function expectSameFindings(path, line) {
  const [theirs, ours] = await Promise.all(
    [runGit, runPackwire].map(async (run) => {
      const { status, stdout, stderr } = await run(path, words(line));
      const ids = stderr.match(/(?<=: )[a-z]+[A-Z]\w+(?=: )/g) ?? [];
      return { line, status, lines: stdout.split("\n").sort(), ids: ids.sort() };
    }),
  );
  expect(ours).toEqual(theirs);
  return ours;
}

function remove(path, revision) {
  rmSync(`${path}/.git/objects/${git(path, ["rev-parse", revision]).replace(/../, "$&/")}`);
}

function damage(file) {
  chmodSync(file, 0o644);
  const content = readFileSync(file);
  content[content.length - 1] ^= 1;
  writeFileSync(file, content);
}

describe.runIf(gitSince("2.56")).each(hashAlgorithms)("%s", (hash) => {
  test("fsck starts from where git's does, and names objects as it does", async () => {
    const path = workTreeWith({ "deep/old": "old" }, hash);
    for (const text of ["1", "2", "3"]) commitFiles(path, { "deep/old": text });
    git(path, ["tag", "-m", "tag", "v1"]);
    git(path, ["worktree", "add", "-q", "--detach", "linked"]);
    commitFiles(`${path}/linked`, { logged: "only in a reflog" });
    git(`${path}/linked`, ["reset", "-q", "--hard", "HEAD~"]);
    writeFiles(path, { "linked/staged": "only in an index" });
    git(`${path}/linked`, ["add", "staged"]);
    const resolved = writeObject(path, "blob", "one side of a conflict");
    git(path, ["update-index", "--index-info"], { input: `100644 ${resolved} 2\tboth\n` });
    git(path, ["update-index", "--force-remove", "both"]);
    for (const flags of ["--root --tags", "--no-reflogs", "--unreachable HEAD~", "--cache HEAD~ nonsense"])
      await expectSameFindings(path, `fsck ${flags}`);
    remove(path, "HEAD~3:deep/old");
    remove(path, git(`${path}/linked`, ["rev-parse", ":staged"]));
    for (const flags of [
      "",
      "--name-objects",
      "--name-objects --no-reflogs",
      "--name-objects --connectivity-only v1",
    ])
      expect((await expectSameFindings(path, `fsck ${flags}`)).status).toBe(2);
  });

  test("fsck's settings", async () => {
    const path = workTreeWith({ "a-long-name": "1" }, hash);
    const flawed = writeObject(
      path,
      "commit",
      `tree ${git(path, ["rev-parse", "HEAD:"])}\nauthor A 1 +0000\ncommitter A 1 +0000\n\n`,
    );
    git(path, ["update-ref", "refs/heads/old", flawed]);
    writeFiles(path, {
      known: `# Old imports\n\n  ${flawed.toUpperCase()} # no email\r\n`,
      short: flawed.slice(0, 20),
    });
    const settings = `skipList=known skipList=short skipList=absent skipList=:(optional)absent missingEmail=warn missingEmail=loud
      largePathname=error:5 nulInHeader=warn nonsense=warn badRefOid=ignore`;
    for (const setting of settings.split(/\s+/)) await expectSameFindings(path, `-c fsck.${setting} fsck`);
    git(path, ["repack", "-adq"]);
    expect((await expectSameFindings(path, "fsck")).status).toBe(1);
  });

  test("index-pack checks and lays out an index as git does", async () => {
    const path = workTreeWith({ a: "1", ".gitmodules": "" }, hash);
    git(path, ["repack", "-adq"]);
    const pack = `.git/objects/pack/${packFilesOf(`${path}/.git`).find((name) => name.endsWith(".pack"))}`;
    const ours = copyOf(path);
    for (const version of ["1", "2,0x20"]) {
      await expectSame(path, `index-pack --index-version=${version} -o out.idx ${pack}`, { ours });
      for (const name of ["out.idx", "out.rev"])
        expect(readFileSync(`${ours}/${name}`)).toEqual(readFileSync(`${path}/${name}`));
    }
    for (const flags of ["--verify", "--verify --strict", "--max-input-size=20 -o out.idx"])
      await expectSame(path, `index-pack ${flags} ${pack}`);
    damage(`${path}/${pack.replace(/pack$/, "rev")}`);
    expect((await expectSame(path, `index-pack --verify ${pack}`)).status).toBe(128);
    expect((await expectSameFindings(path, "fsck")).status).toBe(1);

    const tree = git(path, ["rev-parse", "HEAD:"]);
    const alone = `${path}/alone-${git(path, ["pack-objects", "alone"], { input: `${tree}\n` })}.pack`;
    const empty = workTreeWith({}, hash);
    for (const flag of ["--fsck-objects", "--strict"])
      await expectSame(empty, `index-pack ${flag} -o ${tempDir()}/out.idx ${alone}`);
  });
});

describe.runIf(gitSince("2.56"))("how refs are stored", () => {
  test.each([
    ["HEAD", "ref: refs/odd/spot\n"],
    ["ORIG_HEAD", `${"0".repeat(40)}\n`],
    ["refs/heads/bare", "<id>"],
    ["refs/heads/long", "<id> and more\n"],
    ["refs/heads/junk", "junk\n"],
    ["refs/heads/a..b", "<id>\n"],
    ["refs/heads/link", "ref: refs/heads/main \n"],
    ["refs/heads/link", "ref: other/place\n"],
    ["packed-refs", ""],
    ["packed-refs", "# pack-refs with: sorted \n<id> refs/tags/b\n<id> refs/tags/a\n"],
  ])("%s holds %j", async (name, content) => {
    const path = workTreeWith({ a: "1" });
    writeFiles(`${path}/.git`, { [name]: content.replaceAll("<id>", git(path, ["rev-parse", "HEAD"])) });
    expect((await expectSameFindings(path, "fsck")).ids).toHaveLength(1);
  });
});

test("fsck wants the empty tree stored, and checks what is borrowed", async () => {
  const [path, lender] = [workTreeWith({ a: "1" }), workTreeWith({ b: "2" })];
  const emptyTree = writeTree(path, []);
  git(path, ["update-ref", "refs/heads/empty", writeCommit(path, emptyTree)]);
  remove(path, emptyTree);
  expect((await expectSameFindings(path, "fsck")).status).toBe(2);
  writeTree(path, []);
  appendFileSync(`${path}/.git/objects/info/alternates`, `${lender}/.git/objects\n`);
  damage(`${lender}/.git/objects/${git(lender, ["rev-parse", ":b"]).replace(/../, "$&/")}`);
  expect((await expectSameFindings(path, "fsck --no-dangling")).status).toBe(1);
});

test.runIf(gitSince("2.56"))("hash-object refuses what fsck finds fault with", async () => {
  const path = workTreeWith({ a: "1" });
  const input = `object ${git(path, ["rev-parse", "HEAD"])}\ntype commit\ntag untagged\n\n`;
  expect((await expectSame(path, "hash-object -t tag --stdin", { input })).status).toBe(128);
  expect((await expectSame(path, "hash-object -t tag --stdin --literally", { input })).status).toBe(0);
});

test.runIf(gitSince("2.56"))("show-ref --exists", async () => {
  const path = workTreeWith({ a: "1" });
  git(path, ["symbolic-ref", "refs/heads/dangling", "refs/heads/none"]);
  for (const name of ["HEAD", "main", "refs/heads/dangling", "refs/heads/none"])
    await expectSame(path, `show-ref --exists ${name}`);
});
