import { readFileSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { hashAlgorithms } from "@packwire/oid";
import { createStore, memoryBackend } from "@packwire/store";
import { backendSuite } from "@packwire/testkit";
import { clone, Repository } from "packwire";
import { describe, expect, test } from "vitest";
import { diskBackend } from "../../../../examples/disk-backend.js";
import { addCommits } from "../../../../test/support/commits.ts";
import { copyOf, git, gitAsync, gitInit, packwire, runPackwire } from "../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../test/support/histories.ts";
import { hasPostgres, mirrorOf, usePostgres } from "../../../../test/support/postgres-hosting.ts";
import { startServe } from "../../../../test/support/serving.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const refsOf = (path) => git(path, ["for-each-ref"]);
const problemsOf = async (repository) => {
  const found = [];
  for await (const { severity, message } of repository.fsck()) if (severity === "error") found.push(message);
  return found;
};

/** A store as a user might have written one: a class, with none of the optional members. */
class OwnStore {
  #inner;
  constructor(inner) {
    this.#inner = inner;
    const { listLogs: _, ...refs } = inner.refs;
    Object.assign(this, {
      hash: inner.hash,
      bare: true,
      objects: inner.objects,
      refs,
      largeFiles: inner.largeFiles,
    });
  }
  readConfig() {
    return this.#inner.readConfig();
  }
  editConfig(edit) {
    return this.#inner.editConfig(edit);
  }
  readShallow() {
    return this.#inner.readShallow();
  }
  updateShallow(change) {
    return this.#inner.updateShallow(change);
  }
  checkedOutBranches() {
    return this.#inner.checkedOutBranches();
  }
  close() {
    return this.#inner.close();
  }
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("git pushes to the guide's backend, and clones from it", async () => {
    const [, code] = /```js\n(.*?)```/s.exec(readFileSync("docs/write-a-store.md", "utf8"));
    expect(code.split("\n").length).toBeLessThan(50);
    const directory = tempDir({ "backend.mjs": code.replace(/console\.log.*/, "") });
    symlinkSync(resolve("node_modules"), `${directory}/node_modules`);
    const { url } = await startServe([`module:${directory}/backend.mjs`, "--allow-push", "--create"]);
    const source = ordinaryHistory(hash);
    await gitAsync(source, ["push", "-q", "--mirror", `${url}/project.git`]);
    const copy = await mirrorOf(`${url}/project`);
    expect(refsOf(copy)).toBe(refsOf(source));
    git(copy, ["fsck", "--strict"]);
  });

  test("a repository on a user's store clones, fetches, commits, pushes and is checked", async () => {
    const origin = copyOf(ordinaryHistory(hash));
    const make = async (hash) => new OwnStore(await createStore(memoryBackend(), { hash }));
    const repository = await clone(origin, make, { mirror: true });
    addCommits(origin, "refs/heads/main", 2);
    expect((await repository.fetch()).ok).toBe(true);
    expect(await repository.resolve("main")).toBe(git(origin, ["rev-parse", "main"]));
    const id = await repository.commitChanges({ "new.txt": "new\n" }, { branch: "main", message: "Add" });
    await repository.createBranch("draft", { start: id });
    await repository.renameBranch("draft", "other");
    await repository.deleteBranch("other");
    await repository.createTag("new", { message: "New" });
    expect((await repository.diff({ from: "main~", to: "main" })).map(({ path }) => path)).toEqual([
      "new.txt",
    ]);
    await repository.gc();
    expect(await problemsOf(repository)).toEqual([]);

    const target = gitInit(hash, "--bare");
    expect((await repository.push({ remote: target, refspecs: ["refs/*:refs/*"] })).ok).toBe(true);
    expect(git(target, ["rev-parse", "new^{commit}"])).toBe(id);
    git(target, ["fsck", "--strict"]);
    for (const call of [
      () => repository.status(),
      () => repository.add(),
      () => repository.checkout("main"),
      () => repository.pull(),
      () => repository.diff(),
      () => repository.resolve(":new.txt"),
    ])
      await expect(call()).rejects.toMatchObject({ code: "unsupported", message: /needs a work tree/ });
    await repository.close();
  });
});

test("a clone refuses a store that has refs or another hash, and changes nothing", async () => {
  const store = await createStore(memoryBackend());
  await expect(clone(ordinaryHistory("sha256"), store)).rejects.toMatchObject({ code: "invalid-argument" });
  await expect(clone(ordinaryHistory(), store, { template: "x" })).rejects.toMatchObject({
    code: "unsupported",
  });
  expect((await store.readConfig()).entries).toEqual([]);
  await clone(ordinaryHistory(), store);
  await expect(clone(ordinaryHistory(), store)).rejects.toMatchObject({ code: "already-exists" });
});

test("a fetch into a store obeys the user's own settings", async () => {
  const home = tempDir({ config: "[protocol]\n\tallow = never\n" });
  const env = { GIT_CONFIG_GLOBAL: `${home}/config` };
  const repository = await Repository.from(await createStore(memoryBackend()), { env });
  await expect(repository.fetch({ remote: ordinaryHistory() })).rejects.toMatchObject({ code: "forbidden" });
});

test("fsck finds a changed byte in a backend", async () => {
  const backend = memoryBackend();
  await (await clone(ordinaryHistory(), await createStore(backend))).close();
  async function read(...range) {
    const bytes = await backend.read(...range);
    if (range[0].endsWith(".pack")) bytes[40] ^= 1;
    return bytes;
  }
  expect(await problemsOf(await Repository.from(await createStore({ ...backend, read })))).not.toEqual([]);
});

describe("locations", () => {
  const postgres = usePostgres();
  const LOCATIONS = {
    "a directory": async () => tempDir(),
    PostgreSQL: async () => (await postgres.createDatabase()).url,
    "a backend": async () => "module:examples/disk-backend.js",
  };

  test.for(Object.keys(LOCATIONS))("repos and serve work on %s", async (kind, { skip }) => {
    skip(kind === "PostgreSQL" && !hasPostgres);
    const [location, options] = [await LOCATIONS[kind](), { env: { BACKEND_DIRECTORY: tempDir() } }];
    const repos = async (...args) => (await packwire(".", ["repos", location, ...args], options)).stdout;
    await repos("create", "project.git", "--object-format=sha256", "-b", "main");
    const { url } = await startServe([location, "--allow-push"], options);
    await gitAsync(ordinaryHistory("sha256"), ["push", "-q", "--mirror", `${url}/project`]);
    await repos("fork", "project", "ann/fork");
    await repos("rename", "ann/fork", "bob/fork");
    expect(await repos("list")).toBe("bob/fork\nproject\n");
    await repos("delete", "project");
    expect(refsOf(await mirrorOf(`${url}/bob/fork.git`))).toBe(refsOf(ordinaryHistory("sha256")));
    expect(await runPackwire(".", ["repos", location, "delete", "project"], options)).toMatchObject({
      status: 128,
      stderr: "fatal: the repository 'project' does not exist\n",
    });
  });

  test("one that is unknown is refused, without its password", async () => {
    const { status, stderr } = await runPackwire(".", ["repos", "mysql://ann:secret@db/git", "list"]);
    expect([status, stderr.includes("'mysql:' is no kind of location"), stderr.includes("secret")]).toEqual([
      128,
      true,
      false,
    ]);
  });
});

describe("the example backend", () => {
  test.for(backendSuite(() => diskBackend(tempDir())))("$name", ({ run }) => run());
});
