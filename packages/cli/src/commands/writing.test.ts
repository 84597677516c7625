import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { cases, expectSame } from "../../../../test/support/compare.ts";
import { copyOf, git, gitBytes, gitInit, PACKWIRE, runProgram } from "../../../../test/support/git.ts";
import { oddHistory, ordinaryHistory, packMadeByGit } from "../../../../test/support/histories.ts";
import { filesOf, stateOf } from "../../../../test/support/snapshots.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

/** Two copies of a directory, and a function that runs a command in each and compares what it leaves. */
function twins(source, snapshot = (directory) => filesOf(directory, /^(\.git\/)?(objects|index)$/)) {
  const [theirs, ours] = [copyOf(source), copyOf(source)];
  return async (line, options) => {
    const result = await expectSame(theirs, line, { ours, ...options });
    expect(snapshot(ours), line).toEqual(snapshot(theirs));
    return result;
  };
}

test.each(cases`
  init
  init --bare -b trunk
  init -q --object-format=sha256
  -c init.defaultBranch=dev init
`)("%s, and again", async (line) => {
  const both = twins(tempDir(), stateOf);
  await both(line);
  await both(line);
});

test.each(["init --object-format=md5", "init -b 'a b'", "init a b", "init x/y/z"])("%s", (line) =>
  expectSame(tempDir(), line, { ours: tempDir() }),
);

test("init will not change a repository's hash", () =>
  twins(gitInit("sha256"), stateOf)("init --object-format=sha1"));

describe.each(hashAlgorithms)("%s", (hash) => {
  test("update-ref and symbolic-ref leave the same files as git", async () => {
    const source = tempDir();
    git(source, ["clone", "-q", "-n", ordinaryHistory(hash), "."]);
    const zero = "0".repeat(git(source, ["rev-parse", "HEAD"]).length);
    // Git leaves behind directories that it made for a lock. We do not.
    const both = twins(source, (directory) =>
      Object.entries(filesOf(`${directory}/.git`, /^objects$/)).filter(
        ([, content]) => content !== "directory",
      ),
    );
    for (const line of cases`
      update-ref -m 'first  move' HEAD HEAD~1
      update-ref refs/heads/main main~1 main
      update-ref refs/heads/main main
      update-ref -m same HEAD HEAD
      update-ref refs/heads/main v10^0 v20^0
      update-ref refs/heads/a/b/c main ''
      update-ref refs/heads/a/b/c main~1 ZERO
      update-ref refs/heads/a/b main
      update-ref refs/heads/a/b/c/d main
      update-ref -d refs/heads/a/b/c main~1
      update-ref -d refs/heads/a/b/c main
      update-ref refs/heads/a main
      update-ref refs/heads/a ZERO
      update-ref -d refs/heads/absent
      update-ref refs/heads/absent/deep main main
      update-ref refs/heads/tree main^{tree}
      update-ref refs/tags/tree main^{tree}
      update-ref --create-reflog refs/tags/logged main
      update-ref refs/tags/v10/x main
      update-ref refs/tags/v10 main main
      update-ref -d refs/tags/v10
      update-ref refs/heads/bad..name main
      update-ref refs/heads/x nope
      update-ref ORIG_HEAD main
      update-ref refs/heads/x
      symbolic-ref HEAD
      symbolic-ref --short refs/remotes/origin/HEAD
      symbolic-ref refs/heads/main
      symbolic-ref -q refs/heads/main
      symbolic-ref -m linked refs/heads/alias refs/heads/main
      symbolic-ref -m switched HEAD refs/heads/alias
      symbolic-ref HEAD
      symbolic-ref --no-recurse HEAD
      update-ref -m through HEAD main~1
      symbolic-ref HEAD main
      symbolic-ref HEAD refs/heads/a..b
      symbolic-ref HEAD refs/heads/main
      symbolic-ref -d HEAD
      symbolic-ref -d refs/heads/main
      symbolic-ref -d refs/heads/alias
      update-ref -d refs/remotes/origin/HEAD
      update-ref --no-deref -d refs/remotes/origin/HEAD
      update-ref --no-deref -m detach HEAD main~1
      symbolic-ref HEAD refs/heads/main
      update-ref -d HEAD
      update-ref HEAD v20^0
    `) {
      await both(line.replace("ZERO", zero));
    }
    for (const input of [
      'create refs/heads/p main\nupdate "refs/heads/q" main~1 \nverify refs/heads/none\ndelete refs/tags/light\n',
      "create refs/heads/r main\nverify refs/heads/p main~1\n",
      "create refs/heads/r main\ncreate refs/heads/r main\n",
      "create refs/heads/r main\ncreate refs/heads/r/s main\n",
      "update HEAD main~1\nupdate refs/heads/main main~2\n",
      "start\ncreate refs/heads/s main\nprepare\ncommit\nstart\ndelete refs/heads/s\nprepare\nabort\nstart\ndelete refs/heads/p\n",
      "option no-deref\nupdate HEAD main~1\n",
      "frobnicate\n",
    ]) {
      await both("update-ref -m batch --stdin", { input });
    }
    await both("update-ref --stdin -z", { input: "update refs/heads/z\0main\0\0delete refs/heads/p\0\0" });
  });

  test("hash-object", async () => {
    const source = gitInit(hash);
    const big = "line\r\n".repeat(400_000);
    writeFiles(source, {
      ".gitattributes": "*.txt text\n*.c ident\n",
      "a.txt": "a\r\n",
      "a.c": "$Id: x $\r\n",
      "sub/b.txt": "b\r\n",
      empty: "",
      big,
      "big.txt": big,
    });
    const both = twins(source, (directory) =>
      git(directory, ["cat-file", "--batch-all-objects", "--batch-check"]),
    );
    for (const line of cases`
      hash-object a.txt a.c empty big big.txt
      hash-object -w --stdin a.txt big
      hash-object --no-filters -w a.txt
      -c core.autocrlf=true hash-object a.c
      -C sub hash-object b.txt ../a.txt
      hash-object --stdin --path=x.txt
      hash-object -t tree empty
      hash-object -t commit --stdin
      hash-object -t commit --literally --stdin
      hash-object -t nope a.txt
      hash-object missing
      hash-object sub
      hash-object --stdin-paths a.txt
    `) {
      await both(line, { input: "in\r\n" });
    }
    await both("hash-object --stdin-paths -w", { input: 'a.c\n"sub/b.txt"\n' });
  });

  test("index-pack and verify-pack on files", async () => {
    const { pack } = packMadeByGit(hash);
    const damaged = pack.with(2000, pack[2000] ^ 1);
    const both = twins(
      tempDir({
        "p.pack": pack,
        "bad.pack": damaged,
        "odd.pack": packMadeByGit(hash, { from: oddHistory(hash) }).pack,
      }),
    );
    for (const line of cases`
      index-pack --no-rev-index p.pack
      index-pack --rev-index --threads=2 -o other.idx p.pack
      index-pack --no-rev-index --keep=why p.pack
      index-pack bad.pack
      index-pack --strict odd.pack
      index-pack nope.pack
      index-pack p.idx
      index-pack --fix-thin p.pack
      verify-pack p.idx
      verify-pack -v p.pack
      verify-pack -s p
      verify-pack -v nope.idx
    `) {
      await both(line.replace(" ", ` --object-format=${hash} `));
    }
  });

  test("index-pack --stdin", async () => {
    const packOf = (revisions, ...flags) =>
      gitBytes(ordinaryHistory(hash), ["pack-objects", "-q", "--stdout", "--revs", ...flags], {
        input: revisions,
      });
    const thin = packOf("main\n^v10\n", "--thin");
    const both = twins(gitInit(hash, "--bare"), (directory) =>
      git(directory, ["cat-file", "--batch-all-objects", "--batch-check"]),
    );
    expect((await both("index-pack --stdin --fix-thin", { input: thin })).status).toBe(128);
    expect((await both("index-pack --stdin --strict", { input: packOf("main\n^v10\n") })).status).toBe(128);
    await both("index-pack --stdin --strict --keep", { input: packOf("v10\n") });
    await both("index-pack --stdin", { input: packOf("v10\n") });
    await both("index-pack --stdin named.pack", { input: packOf("") });
    expect((await both("index-pack --stdin", { input: thin })).status).toBe(128);

    // The appended bases are compressed by another zlib, so this pack's name may differ from git's.
    const repository = gitInit(hash, "--bare");
    for (const input of [packOf("v10\n"), thin]) {
      const { stdout } = await runProgram(
        PACKWIRE,
        repository,
        ["index-pack", "--stdin", "--fix-thin", "--strict"],
        { input },
      );
      git(repository, ["verify-pack", `objects/pack/pack-${stdout.slice(5, -1)}.idx`]);
    }
    git(repository, ["rev-list", "--objects", git(ordinaryHistory(hash), ["rev-parse", "main"])]);
  });
});

test("config reads and edits as git does", async () => {
  const source = gitInit();
  const own =
    '# top\n[core]\n\trepositoryformatversion = 0\n[A "Sub.x"]\n\tk = 1k ; why\n\tbare\n[m]\n\tv = one\n\tv = two\n[include]\n\tpath = ../more\n';
  writeFiles(source, {
    ".git/config": own,
    more: "[m]\nv = three\np = ~/x\n",
    "global.cfg": "[g]\nv = yes\n",
    "bad.cfg": "[x\n",
  });
  const both = twins(source);
  for (const line of cases`
    config -l
    config --list --show-origin --show-scope -z
    config --local -l --name-only
    config m.v
    config --get-all m.v '!^t[[:alpha:]]o$'
    config --local --includes --get m.v
    config --get-regexp ^a
    config --get-regexp --name-only M.V
    config --int a.Sub.x.k
    config --bool a.Sub.x.bare
    config a.Sub.x.bare
    config --type=bool-or-int g.v
    config --path m.p
    config --int m.v
    config --default 5k --int no.such
    config no.such
    config nosection
    config nosection x
    config a.1b x
    config --get-regexp (
    -c x.y=z -c x.flag config --show-scope --show-origin --get-regexp x.
    config m.v new
    config m.v new one
    config --fixed-value --unset m.v new
    config --add m.v ' a "#" \ b '
    config --add m.n -1
    config --replace-all m.v only
    config --bool New.Sec.Flag on
    config --unset no.such
    config --unset new.Sec.flag
    config --rename-section m n.o
    config --remove-section n.o
    config --remove-section nope
    config --global g.w x
    config -f fresh.cfg a.b c
    config -f bad.cfg -l
    config -f nope.cfg -l
    config -f nope.cfg a.b
    config --global --local -l
    config --get
  `) {
    await both(line, { env: { GIT_CONFIG_GLOBAL: "global.cfg" } });
  }
  await both("config -f - a.b", { input: "[a]\nb = c\n" });
});

test("an argument that is not UTF-8 keeps its bytes", async () => {
  const repository = gitInit();
  await runProgram("sh", repository, ["-c", `"$0" config a.b "$(printf 'x\\377')"`, PACKWIRE]);
  expect(git(repository, ["config", "a.b"])).toBe("x\udcff");
});
