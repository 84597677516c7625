import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expectFailure } from "../../../../test/support/properties.ts";
import { tempDir } from "../../../../test/support/temp.ts";
import { nodeFileSystem } from "./file-system.ts";
import { withRecoverableLocks } from "./locks.ts";

test("a lock that is given up during an attempt is not taken without an owner", async ({
  onTestFinished,
}) => {
  const directory = tempDir();
  const lock = `${directory}/ref.lock`;
  writeFileSync(lock, "");
  const { unlink } = nodeFileSystem;
  onTestFinished(() => void Object.assign(nodeFileSystem, { unlink }));
  // The attempt removes its owner file once it has found the lock taken.
  nodeFileSystem.unlink = (path) => unlink(path).then(() => rmSync(lock));
  await expectFailure(withRecoverableLocks(directory).open(lock, "lock"), "already-exists");
  expect(readdirSync(directory)).toEqual([]);
});
