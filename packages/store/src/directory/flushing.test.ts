import { nodeFileSystem } from "@packwire/fs/node";
import { expect, test } from "vitest";
import { expectSound, opened } from "../../../../test/support/commits.ts";
import { git, gitInit } from "../../../../test/support/git.ts";
import { writeFiles } from "../../../../test/support/temp.ts";

const macos = { name: "macos", environment: (env) => env, systemConfigs: () => [] };

test.each([
  [{}, undefined, "object object object index object object index ref"],
  [{}, macos, "index index ref"],
  [{ fsyncMethod: "fsync", fsync: "objects,none" }, macos, "object object object object object"],
  [{ fsyncMethod: "batch", fsync: "loose-object,none" }, undefined, "index index ref"],
  [{ fsyncMethod: "writeout-only", fsync: "-index" }, undefined, "ref"],
  [{ fsync: "-loose-object, -reference" }, undefined, "index index"],
  [{ fsync: "none" }, macos, ""],
])("with %j on %j, an add and a commit flush: %s", async (settings, platform, expected) => {
  const path = gitInit();
  for (const [name, value] of Object.entries(settings)) git(path, ["config", `core.${name}`, value]);
  writeFiles(path, { a: "1", b: "2", c: "3".repeat(100_000) });
  const flushed = [];
  async function open(name, ...rest) {
    const file = await nodeFileSystem.open(name, ...rest);
    const kind = name.includes("tmp_obj_") ? "object" : name.endsWith("index.lock") ? "index" : "ref";
    return Object.assign(file, { sync: async () => void flushed.push(kind) });
  }
  const repository = await opened(path, { fs: { ...nodeFileSystem, open, platform } });
  await repository.add();
  await repository.commit({ message: "x" });
  expect(flushed.toSorted().join(" ")).toBe(expected.split(" ").sort().join(" "));
  expectSound(path);
});
