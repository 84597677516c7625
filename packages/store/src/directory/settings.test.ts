import { mkdirSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { workTreeWith } from "../../../../test/support/commits.ts";
import { expectSame } from "../../../../test/support/compare.ts";
import { copyOf, git, gitInit, gitSince, packwire, runPackwire } from "../../../../test/support/git.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

test
  .runIf(gitSince("2.56"))
  .each([
    "gitdir:~/work/",
    "gitdir:~/work/r/.git",
    "gitdir:disk/",
    "gitdir/i:~/WORK/",
    "gitdir:~/",
    "worktree:disk/r",
    "worktree:~/work/",
    "worktree/i:**/DISK/",
    "onbranch:ma*",
  ])("includeIf %s holds where git's does, through links", async (condition) => {
  const root = tempDir({
    "home/.gitconfig": `[includeIf "${condition}"]\npath = job\n`,
    "home/job": "[a]\nb = job\n",
  });
  git(root, ["init", "-q", "-b", "main", "disk/r"]);
  mkdirSync(`${root}/disk/r/below`);
  symlinkSync(`${root}/disk`, `${root}/home/work`);
  symlinkSync(`${root}/home`, `${root}/home-link`);
  const top = `${root}/home/work/r`;
  for (const [PWD, env] of [
    [top, {}],
    [top, { HOME: `${root}/home-link` }],
    [`${top}/below`, {}],
    [root, { GIT_DIR: `${top}/.git` }],
  ])
    await expectSame(PWD, "config a.b", { env: { HOME: `${root}/home`, PWD, ...env } });
});

test.each(["group", "all", "0640", "0666", "false"])(
  "core.sharedRepository=%s gives files git's modes",
  async (value) => {
    const theirs = workTreeWith({ a: "1" });
    git(theirs, ["config", "core.sharedRepository", value]);
    const [ours, before] = [copyOf(theirs), readdirSync(theirs, { recursive: true })];
    const modesOf = (path) =>
      readdirSync(path, { recursive: true })
        .filter((name) => !before.includes(name) && /^b$|objects\/..(?:\/|$)|refs\//.test(name))
        .concat(".git/index", "a")
        .map((name) => `${name} ${statSync(`${path}/${name}`).mode.toString(8)}`)
        .sort();
    for (const path of [theirs, ours]) writeFiles(path, { a: "2" });
    for (const line of ["switch -qc new/branch", "commit -qam two", "checkout -q main"])
      await expectSame(theirs, line, { ours });
    expect(modesOf(ours)).toEqual(modesOf(theirs));
    git(theirs, ["repack", "-adq"]);
    await packwire(ours, ["repack", "-adq"]);
    const packModes = (path) =>
      new Set(
        readdirSync(`${path}/.git/objects/pack`).map(
          (name) => statSync(`${path}/.git/objects/pack/${name}`).mode,
        ),
      );
    expect(packModes(ours)).toEqual(packModes(theirs));
  },
);

test("safe.bareRepository=explicit allows only a bare repository that is named", async () => {
  const bare = gitInit("sha1", "--bare");
  const line = "-c safe.bareRepository=explicit rev-parse --is-bare-repository";
  expect((await expectSame(bare, line)).status).toBe(128);
  for (const flag of ["--git-dir=.", "--bare"])
    expect((await expectSame(bare, `${flag} ${line}`)).status).toBe(0);
});

test.skipIf(!gitSince("2.45"))("and a work tree's own git directory", async () => {
  await expectSame(`${gitInit()}/.git`, "-c safe.bareRepository=explicit rev-parse --is-bare-repository");
});

test("core.maxTreeDepth bounds a walk", async () => {
  const path = workTreeWith({ "a/b/c/d/e": "1" });
  for (const line of ["ls-tree -r HEAD", "rev-list --objects HEAD"]) {
    await packwire(path, ["-c", "core.maxTreeDepth=5", ...line.split(" ")]);
    expect((await runPackwire(path, ["-c", "core.maxTreeDepth=2", ...line.split(" ")])).stderr).toMatch(
      /maxTreeDepth/,
    );
  }
});

test("--config-env takes a setting from a variable", async () => {
  const path = gitInit();
  for (const name of ["SET", "UNSET"])
    await expectSame(path, `--config-env=a.b=${name} config a.b`, { env: { SET: "x=y" } });
});
