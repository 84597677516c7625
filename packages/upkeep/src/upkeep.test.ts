import { rmSync, writeFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { writeTree } from "@packwire/graph";
import { FileMode } from "@packwire/object";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { commitFiles, expectSound, opened } from "../../../test/support/commits.ts";
import { expectSame } from "../../../test/support/compare.ts";
import { copyOf, git, gitLines, packwire, writeObject } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { expectFailure, toArray } from "../../../test/support/properties.ts";
import { filesOf } from "../../../test/support/snapshots.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";

const everything = new Date(8.64e15);
const idsOf = (path) => gitLines(path, ["cat-file", "--batch-all-objects", "--batch-check=%(objectname)"]);

/** Loose objects, two packs, a staged file, a commit that only a reflog has, and one object that nothing has. */
function untidy(hash) {
  const path = tempDir();
  git(path, ["clone", "-q", "--no-local", ordinaryHistory(hash), "."]);
  commitFiles(path, { packed: "1" });
  git(path, ["repack", "-dq"]);
  git(path, ["commit", "-q", "--allow-empty", "-m", "undone"], { env: { GIT_COMMITTER_DATE: undefined } });
  git(path, ["reset", "-q", "HEAD~"], { env: { GIT_COMMITTER_DATE: undefined } });
  writeFiles(path, { staged: "2" });
  git(path, ["add", "staged"]);
  return { path, garbage: writeObject(path, "blob", "garbage") };
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("gc keeps what git's keeps, in one pack", async () => {
    const { path, garbage } = untidy(hash);
    const twin = copyOf(path);
    const repository = await opened(path);
    await repository.gc();
    expect(idsOf(path)).toEqual(idsOf(twin));
    await repository.gc({ prune: everything });
    git(twin, ["gc", "-q", "--prune=now"]);
    expect(idsOf(path)).not.toContain(garbage);
    expect([idsOf(path), filesOf(`${path}/.git`, /^(?!packed-refs|logs)/)]).toEqual([
      idsOf(twin),
      filesOf(`${twin}/.git`, /^(?!packed-refs|logs)/),
    ]);
    expect(git(path, ["count-objects", "-v"])).toMatch(/^count: 0\n.*^packs: 1$/ms);
    expectSound(path);
  });

  test("a reader, and a push that relies on an unreachable object, outlast a gc", async () => {
    const { path, garbage } = untidy(hash);
    const [other, ids] = [await opened(path), idsOf(path)];
    const quarantine = await other.objects.quarantine();
    const tree = await writeTree(quarantine, [{ name: "revived", mode: FileMode.file, id: garbage }]);
    let running = true;
    const collecting = packwire(path, ["gc", "--prune=now"]).finally(() => {
      running = false;
    });
    while (running) {
      for (const id of ids) expect(await other.objects.read(id)).toBeDefined();
      await new Promise((resume) => setTimeout(resume, 5));
    }
    await collecting;
    await quarantine.commit();
    await other.refs.update([{ name: "refs/tags/revived", value: { id: tree } }]);
    expectSound(path);
  });

  test("fsck finds what git's finds", async () => {
    const { path } = untidy(hash);
    await expectSame(path, "fsck");
    const id = git(path, ["rev-parse", ":staged"]);
    const file = `${path}/.git/objects/${id.slice(0, 2)}/${id.slice(2)}`;
    rmSync(file);
    await expectSame(path, "fsck --no-dangling");
    writeFileSync(file, deflateSync("blob 1\x003"));
    const findings = await toArray((await opened(path)).fsck());
    expect(findings.filter(({ severity }) => severity === "error")).toMatchObject([{ kind: "damaged", id }]);
  });
});

test("gc removes nothing while a ref is unreadable", async () => {
  const { path } = untidy("sha1");
  const before = idsOf(path);
  writeFiles(path, { ".git/refs/heads/broken": "nonsense" });
  await expectFailure((await opened(path)).gc({ prune: everything }), "corrupt-ref");
  expect(idsOf(path)).toEqual(before);
});
