import { existsSync, readFileSync } from "node:fs";
import { decodeDircache } from "@packwire/dircache";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import {
  copyOf,
  git,
  gitAsync,
  gitInit,
  gitSince,
  packwire,
  runPackwire,
} from "../../../../test/support/git.ts";
import { historyOfTree, oddHistory, ordinaryHistory } from "../../../../test/support/histories.ts";
import { serve, serveTampered } from "../../../../test/support/servers.ts";
import { stateOf } from "../../../../test/support/snapshots.ts";
import { tempDir } from "../../../../test/support/temp.ts";

/** Clones with both, and expects git to be unable to tell them apart. */
async function expectSameClone(
  source,
  { flags = [], version = 2, settings = [], server, ignoring = {} } = {},
) {
  const { url } = server ?? (await serve());
  const directory = tempDir();
  const args = [`protocol.version=${version}`, ...settings]
    .flatMap((setting) => ["-c", setting])
    .concat("clone", "-q", ...flags, url + source);
  const [, { stderr }] = await Promise.all([
    gitAsync(directory, [...args, "theirs"]),
    packwire(directory, [...args, "ours"]),
  ]);
  const state = stateOf(`${directory}/ours`);
  expect({ ...state, ...ignoring }).toEqual({ ...stateOf(`${directory}/theirs`), ...ignoring });
  return { state, stderr, directory };
}

describe.each(hashAlgorithms)("%s", (hash) => {
  describe.each([0, 1, 2])("protocol v%i", (version) => {
    test("an ordinary history", async () => {
      const { state, stderr } = await expectSameClone(ordinaryHistory(hash), { version });
      expect(state.refs).toContain("refs/remotes/origin/topic/one");
      expect(stderr).toBe("");
    });

    test("an odd history", async () => {
      const { state } = await expectSameClone(oddHistory(hash), { version });
      expect(state.workTree).toMatchObject({
        vendor: "directory",
        link: "link to lib",
        "lib/tool": "755 #!/bin/sh\n",
      });
      expect(state.stale).toBe("");
    });
  });

  test.each([0, 2])("a shallow source, in v%i", async (version) => {
    const source = tempDir();
    git(source, ["clone", "-q", "--bare", "--depth=2", `file://${ordinaryHistory(hash)}`, "."]);
    expect((await expectSameClone(source, { version })).state.shallow.length).toBeGreaterThan(1);
  });

  test("the index has git's cache tree", async () => {
    const { directory } = await expectSameClone(oddHistory(hash));
    const [ours, theirs] = ["ours", "theirs"].map(
      (name) => decodeDircache(readFileSync(`${directory}/${name}/.git/index`), hash).cacheTree,
    );
    expect(ours).toEqual(theirs);
    expect(ours.children).toHaveLength(1);
  });
});

test.each(
  [
    ["--bare"],
    ...(gitSince("2.56") ? [["--mirror"]] : []),
    ["-n"],
    ["-b", "gr\u00fcn/x@y"],
    ["-b", "twice"],
    ["--bare", "-b", "gr\u00fcn/x@y"],
    ["--bare", "-b", "anonymous"],
    ["-o", "upstream", "--no-tags"],
    ["-c", "core.symlinks=false", "-c", "user.name=Some One"],
  ].map((flags) => [flags]),
)("flags %j", (flags) => expectSameClone(oddHistory(), { flags }));

test("settings of the user's", () =>
  expectSameClone(ordinaryHistory(), {
    settings: ["clone.defaultRemoteName=hub", "branch.autoSetupRebase=always", "core.logAllRefUpdates=false"],
  }));

describe.each([0, 2])("the remote's HEAD, in v%i", (version) => {
  test.each([[], ["--bare"]].map((flags) => [flags]))("an empty repository %j", async (flags) => {
    const { stderr } = await expectSameClone(gitInit("sha1", "--bare"), { version, flags });
    expect(stderr).toMatch(/cloned an empty repository/);
  });

  test.each([
    ["on a branch that does not exist", ["symbolic-ref", "HEAD", "refs/heads/gone"]],
    ["detached at a branch's commit", ["update-ref", "--no-deref", "HEAD", "topic/one"]],
    ["detached elsewhere", ["update-ref", "--no-deref", "HEAD", "main~2"]],
  ])("%s", (_, args) => {
    const source = copyOf(ordinaryHistory());
    git(source, args);
    return expectSameClone(source, { version });
  });
});

test("an empty SHA-256 repository is cloned as one", async () => {
  const directory = tempDir();
  await packwire(directory, ["clone", "-q", (await serve()).url + gitInit("sha256", "--bare"), "."]);
  expect(git(directory, ["rev-parse", "--show-object-format"])).toBe("sha256");
});

test.each(["side-band-64k", "side-band-64k side-band", "ofs-delta", "symref=HEAD:refs/heads/main"])(
  "a v0 server without %s",
  async (words) => {
    const hide = (text, word) => text.replace(` ${word} `, ` ${"x".repeat(word.length)} `);
    const server = await serveTampered((body, { method }) =>
      method === "GET" ? Buffer.from(words.split(" ").reduce(hide, body.toString("latin1")), "latin1") : body,
    );
    await expectSameClone(ordinaryHistory(), { version: 0, server });
  },
);

test("an empty tree makes no directory", () =>
  expectSameClone(
    historyOfTree((blob, tree) => [
      [40000, "a", tree([[40000, "b", tree([])]])],
      [100644, "c", blob("c")],
    ]),
  ));

describe("conversions on checkout", () => {
  const source = () =>
    historyOfTree((blob, tree) => {
      const lines = blob("one\ntwo $Id$ $Id: old $ $Id: not ours at all $\n");
      const rules =
        "\ufeff*.txt ident\n*.bat eol=crlf\r\n*.sh text eol=lf\n*.bin binary\n*.c ident\n*.auto text=auto\n*.u16 text working-tree-encoding=UTF-16LE-BOM eol=crlf\n";
      return [
        [100644, ".gitattributes", blob(rules)],
        ...["a.auto", "a.bat", "a.bin", "a.c", "a.sh", "a.txt", "a.u16"].map((name) => [100644, name, lines]),
        [100644, "mixed.auto", blob("one\r\ntwo\n")],
        [100644, "nul.auto", blob("one\0\n")],
        [
          40000,
          "sub",
          tree([
            [100644, ".gitattributes", blob("a.bat -text\n")],
            [100644, "a.bat", lines],
            [100644, "b.bat", lines],
          ]),
        ],
      ];
    });

  test.each(["core.autocrlf=false", "core.autocrlf=true", "core.autocrlf=input", "core.eol=crlf"])(
    "%s",
    async (setting) => {
      // A file that does not convert back to its blob looks changed only if the index was written in the same second.
      const ignoring = { stale: "", status: "" };
      const { state } = await expectSameClone(source(), { flags: ["-c", setting], ignoring });
      expect(state.workTree["a.bat"]).toContain("one\r\n");
    },
  );
});

test.each([
  ["/repo.git", [], "repo"],
  ["/repo/.git/", [], "repo"],
  ["/repo", ["--bare"], "repo.git"],
])("the directory is named after %s %j", async (tail, flags, name) => {
  const root = tempDir();
  git(root, ["init", "-q", ...(tail.endsWith("/") ? [] : ["--bare"]), tail.slice(1).replace("/.git/", "")]);
  const directory = tempDir();
  await packwire(directory, ["clone", ...flags, (await serve()).url + root + tail]);
  expect(existsSync(`${directory}/${name}`)).toBe(true);
});

test("progress and the packet trace go to standard error", async () => {
  const url = (await serve()).url + ordinaryHistory();
  const { stdout, stderr } = await runPackwire(tempDir(), ["clone", "--progress", url, "x"], {
    env: { GIT_TRACE_PACKET: "1" },
  });
  expect(stdout).toBe("");
  for (const part of [
    /^Cloning into 'x'/,
    /remote: Enumerating/,
    /Receiving objects: 100%.*done/,
    /Resolving deltas: 100%/,
    /clone> command=fetch\n/,
    /clone< PACK \.\.\./,
  ]) {
    expect(stderr).toMatch(part);
  }
});
