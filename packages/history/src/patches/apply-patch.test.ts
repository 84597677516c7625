import { deflateSync } from "node:zlib";
import { applyPatch } from "@packwire/history";
import { hashAlgorithms } from "@packwire/oid";
import { formatBinaryHunk } from "@packwire/text-diff";
import { describe, expect, test } from "vitest";
import { commitFiles, opened, workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitBytes, gitInit, gitLines } from "../../../../test/support/git.ts";
import { creation, numbered, patchHistory } from "../../../../test/support/patches.ts";
import { expectFailure } from "../../../../test/support/properties.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  test("git's patches rebuild each tree in another repository, and undo it", async () => {
    const path = patchHistory(hash);
    const { store } = await opened(gitInit(hash));
    let before: string | undefined;
    for (const line of gitLines(path, ["log", "--reverse", "--format=%H %T", "main"])) {
      const [id, tree] = line.split(" ");
      const patchWith = (flag) => gitBytes(path, ["show", "--binary", flag, id]);
      expect(await applyPatch(store, before, patchWith("--find-copies-harder"))).toEqual({
        clean: true,
        tree,
      });
      if (before)
        expect((await applyPatch(store, tree, patchWith("-M"), { reverse: true })).tree).toBe(before);
      before = tree;
    }
  });

  test("three-way merges as git am does, through a rename, and gives a conflict's sides", async () => {
    const path = workTreeWith({ a: numbered("a") }, hash);
    const withLine = (line, text) => numbered("a").replace(`a ${line}\n`, `${text}\n`);
    const theirs = commitFiles(path, { a: withLine(9, "theirs") });
    const patch = gitBytes(path, ["format-patch", "--stdout", "-1"]);
    const clashing = commitFiles(path, { a: withLine(9, "ours") });
    const moved = commitFiles(path, { a: null, b: withLine(7, "ours") });
    const { store } = await opened(path);

    expect((await applyPatch(store, moved, patch)).conflicts).toMatchObject([
      { path: "a", reason: "missing" },
    ]);
    expect((await applyPatch(store, clashing, patch)).conflicts).toMatchObject([
      { path: "a", reason: "content" },
    ]);
    const { tree } = await applyPatch(store, moved, patch, { threeWay: true });
    git(path, ["am", "-3"], { input: patch });
    expect(tree).toBe(git(path, ["rev-parse", "HEAD^{tree}"]));
    const side = (commit) => ({ id: git(path, ["rev-parse", `${commit}:a`]) });
    expect((await applyPatch(store, clashing, patch, { threeWay: true })).conflicts).toMatchObject([
      { path: "a", reason: "merge", base: side(`${theirs}^`), ours: side(clashing), theirs: side(theirs) },
    ]);
  });
});

describe("a patch that is not to be trusted", () => {
  const path = patchHistory("sha1");
  const tree = git(path, ["rev-parse", "main~2"]);
  const applied = async (patch, options) => applyPatch((await opened(path)).store, tree, patch, options);

  test.each(["../x", "d/../../x", "./x", ".git/config", "d/.GIT/x", "git~1/x", "link/x"])(
    "may not write %s",
    (name) => expectFailure(applied(creation(name)), "unsafe-path"),
  );

  test("may not write through a link of its own, or make .gitmodules one", async () => {
    await expectFailure(
      applied(creation("l/x") + creation("l", 120000)),
      "unsafe-path",
      /beyond a symbolic link/,
    );
    await expectFailure(applied(creation(".gitmodules", 120000)), "unsafe-path");
  });

  test.each(["a", "d", "a/x", "sub/x"])("finds something in the way of %s", async (name) => {
    expect((await applied(creation(name))).conflicts).toMatchObject([{ path: name, reason: "exists" }]);
  });

  test("is held to the sizes that it declares, and to the limits", async () => {
    const binary = (kind, size, data) =>
      `diff --git a/n b/n\nnew file mode 100644\nindex ${"0".repeat(40)}..${"1".repeat(40)}\nGIT binary patch\n${formatBinaryHunk({ kind, size, deflated: deflateSync(data) })}`;
    await expectFailure(
      applied(binary("literal", 3, Buffer.alloc(1e6))),
      "invalid-argument",
      /corrupt binary/,
    );
    await expectFailure(applied(binary("literal", 2e8, "abc")), "invalid-argument", /corrupt binary/);
    await expectFailure(applied(binary("literal", 1e14, "abc")), "limit-exceeded", /maxFileSize/);
    await expectFailure(applied(binary("literal", 3, "abc")), "invalid-argument", /does not make the blob/);
    const hugeDelta = Buffer.of(0, 0xff, 0xff, 0xff, 0xff, 0x7f, 1, 65);
    await expectFailure(applied(binary("delta", 8, hugeDelta)), "limit-exceeded", /maxFileSize/);
    await expectFailure(applied(creation("n"), { maxTotalSize: 3 }), "limit-exceeded", /maxTotalSize/);
    await expectFailure(
      applied([Buffer.from(creation("n"))], { maxPatchSize: 9 }),
      "limit-exceeded",
      /maxPatchSize/,
    );
    await expectFailure(applied("words\n"), "invalid-argument", /no file/);
    await expectFailure(applied(creation("n"), { signal: AbortSignal.abort() }), "aborted");
  });
});
