import { execFileSync } from "node:child_process";
import { MemoryFileSystem } from "@packwire/fs";
import { hashAlgorithms } from "@packwire/oid";
import { Repository } from "packwire";
import { describe, expect, test } from "vitest";
import { commitFiles, opened, workTreeWith } from "../../../../test/support/commits.ts";
import { sshKey } from "../../../../test/support/daemons.ts";
import { git, gitInit, tryGit } from "../../../../test/support/git.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { tempDir } from "../../../../test/support/temp.ts";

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
});
