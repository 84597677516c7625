import { hashAlgorithms } from "@packwire/oid";
import { beforeAll, describe, expect, test } from "vitest";
import { cases, expectSame } from "../../../../test/support/compare.ts";
import { copyOf, git, gitInit, gitLines, runPackwire, writeObject } from "../../../../test/support/git.ts";
import { oddHistory, ordinaryHistory } from "../../../../test/support/histories.ts";
import { serve } from "../../../../test/support/servers.ts";
import { tempDir } from "../../../../test/support/temp.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  test.each(cases`
    cat-file --batch-all-objects --batch
    cat-file --batch-all-objects '--batch-check=%(objecttype) %% %(objectname)%x'
    cat-file -p main
    cat-file -p main^{tree}
    ls-tree -r -t -l main
    ls-tree -r -z main
    show-ref --head -d
  `)("%s", async (line) => {
    for (const history of [oddHistory, ordinaryHistory]) await expectSame(history(hash), line);
  });

  test("cat-file --batch resolves revisions", () => {
    const main = git(oddHistory(hash), ["rev-parse", "main"]);
    const names = `HEAD @ main^ main^2 main^3~ main^4 main^0 main~0 main~9 twice twice^{} twice^{tag} twice^{commit} twice^{tree} twice^{blob}
      twice^{object} twice^{nope} tags/blob^{} tags/tree:leaf main: main:lib main:lib/ main:lib/deep/leaf main:lib/tool/ main:lib//tool main:nope
      refs/heads/main heads/main notes/other raw\udcff main:na\udcefve ../config main~x ${main.slice(0, 5)} ${main.slice(0, 3)} ${main.toUpperCase()}
      v1-2-g${main.slice(0, 8)} ${"f".repeat(main.length)} ^main main..main`;
    return expectSame(oddHistory(hash), "cat-file --batch-check", {
      input: `${names.split(/\s+/).join("\n")}\n\nmain\r\nmain`,
    });
  });
});

test.each(cases`
  cat-file -t twice
  cat-file -s tags/blob
  cat-file -e main
  cat-file -e ffffffffffffffffffffffffffffffffffffffff
  cat-file -e nope
  cat-file -t ffffffffffffffffffffffffffffffffffffffff
  cat-file -p main:bytes
  cat-file -p main~2^{tree}
  cat-file commit twice
  cat-file tag twice
  cat-file tree main
  cat-file blob tags/blob
  cat-file blob main
  cat-file nope main
  cat-file -t -s main
  cat-file -t
  cat-file --batch main
  cat-file --batch-all-objects
  cat-file --batch-check=%(nope)
  -c core.quotePath=false ls-tree main
  ls-tree main lib
  ls-tree main lib/
  ls-tree main lib/deep/leaf vendor/ lib.c/ li
  ls-tree -t main lib/deep/leaf
  ls-tree -d main
  ls-tree -d -r main
  ls-tree -r --name-only main lib
  ls-tree --object-only --abbrev twice
  ls-tree --abbrev=4 main -- --flag
  ls-tree -l --name-only main
  ls-tree tags/blob
  ls-tree nope
  show-ref --heads
  show-ref --tags -d --hash
  show-ref --abbrev=10 -d twice main ain
  show-ref --hash=6 --head main
  show-ref nope
  show-ref -q main
  show-ref --verify HEAD refs/tags/twice
  show-ref --verify main
  show-ref --verify -q refs/heads/nope
  show-ref --verify
`)("%s", (line) => expectSame(oddHistory(), line));

describe("in a subdirectory of a work tree", () => {
  let directory = "";
  beforeAll(() => {
    directory = tempDir();
    git(directory, ["clone", "-q", oddHistory(), "."]);
  });

  test.each(cases`
    ls-tree main
    ls-tree -r -t main
    ls-tree --full-name main deep
    ls-tree --full-tree main
    ls-tree main ..
    ls-tree main ../lib0 ./deep/
    ls-tree main ../..
    ls-tree -d main .
    cat-file -p main:./tool
    cat-file -p main:../lib0
    -C .. -C .git show-ref
    --git-dir=../.git show-ref
    -C nope show-ref
  `)("%s", (line) => expectSame(`${directory}/lib`, line));
});

test("cat-file --batch passes on the rest of a line, and takes NUL-ended names", async () => {
  await expectSame(oddHistory(), "cat-file '--batch=%(rest)|%(objectsize)'", {
    input: "main:lib0 \t some more\nnope x\n",
  });
  await expectSame(oddHistory(), "cat-file --batch -z", { input: 'main:tab\t"and"\nline\0' });
});

test("cat-file --batch answers each line before the next is sent", async () => {
  const running = runPackwire(oddHistory(), ["cat-file", "--batch-check"], { input: null });
  running.child.stdin.write("main\n");
  running.child.stdout.once("readable", () => running.child.stdin.end());
  expect((await running).stdout).toMatch(/ commit \d+\n$/);
});

test("an abbreviation that fits several objects", async () => {
  const repository = gitInit();
  const script = Array.from(
    { length: 900 },
    (_, index) => `blob\ndata ${String(index).length}\n${index}\n`,
  ).join("");
  git(repository, ["fast-import", "--quiet"], { input: script });
  const prefixes = gitLines(repository, ["cat-file", "--batch-all-objects", "--batch-check"]).map((line) =>
    line.slice(0, 4),
  );
  const { stdout } = await expectSame(repository, "cat-file --batch-check", {
    input: `${prefixes.join("\n")}\n`,
  });
  expect(stdout).toContain("ambiguous");
});

test("replacements apply unless they are turned off", async () => {
  const repository = copyOf(oddHistory());
  git(repository, ["replace", "main:lib0", writeObject(repository, "blob", "replaced\n")]);
  expect((await expectSame(repository, "cat-file -p main:lib0")).stdout).toBe("replaced\n");
  await expectSame(repository, "--no-replace-objects cat-file -p main:lib0");
  await expectSame(repository, "cat-file --batch-all-objects --batch");
});

test.each([0, 2])("ls-remote in v%i", async (version) => {
  const url = (await serve()).url + oddHistory("sha256");
  for (const rest of [
    url,
    `--symref ${url}`,
    `--heads ${url}`,
    `-t --refs ${url}`,
    `${url} twice 'gr*' HEAD`,
    `--exit-code ${url} nope`,
    `${url}/nope`,
  ]) {
    await expectSame(gitInit(), `-c protocol.version=${version} ls-remote ${rest}`);
  }
  await expectSame(gitInit(), `-c remote.origin.url=${url} ls-remote`);
});

test.each(["show-ref", "cat-file -p HEAD", "ls-tree HEAD", "config --local -l", "ls-remote"])(
  "%s outside a repository",
  (line) => expectSame(tempDir(), line),
);

test.each([
  "ls-tree --format=%(path) main",
  "cat-file --textconv main:lib0",
  "clone --recurse-submodules x",
  "--paginate show-ref",
])("%s is refused by name", async (line) => {
  const { status, stderr } = await runPackwire(oddHistory(), line.split(" "));
  expect({ status, stderr }).toEqual({
    status: 129,
    stderr: expect.stringContaining(/--[\w-]+/.exec(line)[0]),
  });
});

test("a closed pipe ends the command quietly", async () => {
  const running = runPackwire(ordinaryHistory(), ["cat-file", "--batch"], { input: null });
  running.child.stdout.destroy();
  running.catch(() => {});
  running.child.stdin.end("main\n");
  expect(await new Promise((resolve) => running.child.on("exit", resolve))).toBe(141);
});
