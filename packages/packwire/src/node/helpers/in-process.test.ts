import { chownSync, readdirSync } from "node:fs";
import { basename } from "node:path";
import { hashAlgorithms } from "@packwire/oid";
import { clone, listRemote } from "packwire";
import { expect, test } from "vitest";
import { commitFiles, expectSound, opened, workTreeWith } from "../../../../../test/support/commits.ts";
import { git, packwire } from "../../../../../test/support/git.ts";
import { DISK_BACKEND } from "../../../../../test/support/remote-helpers.ts";
import { tempDir } from "../../../../../test/support/temp.ts";

test.each(hashAlgorithms)("the library pushes, clones and fetches with no program (%s)", async (hash) => {
  const [source, root, copy, env] = [workTreeWith({ a: "a" }, hash), tempDir(), tempDir(), {}];
  const url = `packwire::${root}//team/project`;
  const push = async (remote) => (await opened(source, { env })).push({ remote, refspecs: ["main"] });
  expect(await push(url)).toMatchObject({ ok: true });
  await (await clone(url, copy, { env })).close();

  const id = commitFiles(source, { b: "b" });
  git(source, ["remote", "add", "near", `packwire::../${basename(root)}//team/project`]);
  expect(await push("near")).toMatchObject({ ok: true });
  await (await opened(copy, { env })).fetch();
  expect(git(copy, ["rev-parse", "origin/main"])).toBe(id);
  expectSound(`${root}/team/project.git`);
});

test("so does the command, and what it pushes is what `repos` lists", async () => {
  const [source, parent] = [workTreeWith({ a: "a" }), tempDir()];
  const options = { env: { BACKEND_DIRECTORY: tempDir(), PATH: "" } };
  await packwire(source, ["push", `packwire::${DISK_BACKEND}/project.git`, "main"], options);
  expect((await packwire(parent, ["repos", DISK_BACKEND, "list"], options)).stdout).toBe("project\n");
  await packwire(parent, ["clone", `packwire::${DISK_BACKEND}/project`], options);
  expect(git(`${parent}/project`, ["rev-parse", "HEAD"])).toBe(git(source, ["rev-parse", "HEAD"]));
});

test("what cannot be read says why, and creates nothing", async () => {
  const root = tempDir();
  const failure = (address, options) => listRemote(`packwire::${address}`, options).catch((error) => error);
  expect(await failure(`${root}/project`)).toMatchObject({
    code: "not-found",
    message: "there is no repository 'project' at this location",
  });
  expect((await failure(`${root}/deeper/project`)).message).toMatch(/deeper' is not a directory/);
  expect((await failure("other://me:secret@h/db/project")).message).toMatch(
    /^'other:' is no kind(?!.*secret)/,
  );
  expect((await failure(`${root}/project`, { env: { GIT_PROTOCOL_FROM_USER: "0" } })).message).toBe(
    "transport 'packwire' not allowed",
  );
  expect(readdirSync(root)).toEqual([]);
});

test.runIf(process.geteuid?.() === 0)("another user's repository is refused", async () => {
  const root = tempDir();
  git(root, ["init", "-q", "--bare", "project.git"]);
  chownSync(`${root}/project.git`, 12_345, 12_345);
  await expect(listRemote(`packwire::${root}/project`, { env: {} })).rejects.toMatchObject({
    code: "unsafe-path",
  });
});
