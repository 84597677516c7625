import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { test } from "vitest";
import { workTreeWith } from "../../../../test/support/commits.ts";
import { cases, expectSame } from "../../../../test/support/compare.ts";
import { git, gitBytes, writeObject } from "../../../../test/support/git.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const keys = tempDir();
const hasKeygen = ["known", "stranger"].every(
  (name) => spawnSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", `${keys}/${name}`]).status === 0,
);

test.runIf(hasKeygen).each(hashAlgorithms)(
  "signatures are checked and shown as by git (%s)",
  async (hash) => {
    const path = workTreeWith({}, hash);
    writeFiles(keys, { allowed: `known@example.com ${readFileSync(`${keys}/known.pub`)}` });
    git(path, ["config", "gpg.ssh.allowedSignersFile", `${keys}/allowed`]);
    const signed = (key, ...args) =>
      git(path, ["-c", "gpg.format=ssh", "-c", `user.signingKey=${keys}/${key}`, ...args]);
    signed("stranger", "commit", "-qS", "--allow-empty", "-m", "by a stranger");
    git(path, ["switch", "-qc", "side"]);
    signed("known", "commit", "-qS", "--allow-empty", "-m", "good");
    signed("known", "tag", "-sm", "a tag", "v1");
    git(path, ["switch", "-q", "main"]);
    git(path, ["merge", "-q", "--no-ff", "-m", "merged", "v1"]);
    const forged = Buffer.concat([gitBytes(path, ["cat-file", "commit", "side"]), Buffer.from("forged\n")]);
    git(path, ["branch", "forged", writeObject(path, "commit", forged)]);
    for (const line of cases`
    -c log.showSignature log --all
    -c log.showSignature log --oneline
    -c log.showSignature show --format=%s side
    -c log.showSignature log --no-show-signature
    log --all --format=%G?|%GS|%GK|%GF|%GT|%GG # since 2.56
    verify-commit -v side
    verify-commit side forged
    verify-commit main~
    verify-tag -v v1
  `)
      await expectSame(path, line);
  },
);
