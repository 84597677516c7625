import { readFileSync } from "node:fs";
import { createExplorer } from "@packwire/explorer";
import { expect, test } from "vitest";
import { workTreeWith } from "../../../test/support/commits.ts";
import { git } from "../../../test/support/git.ts";
import { packFilesOf } from "../../../test/support/histories.ts";
import { expectFailure } from "../../../test/support/properties.ts";
import { serve } from "../../../test/support/servers.ts";
import { tempDir } from "../../../test/support/temp.ts";

async function explore(target) {
  const { path, listener } = await createExplorer(target);
  const { url } = await serve(listener);
  return { origin: url, get: (name) => fetch(url + path + name) };
}

test("the page and a repository's objects are served, and only under the explorer's path", async () => {
  const path = workTreeWith({ a: "1" });
  const { origin, get } = await explore(path);
  expect(await (await get("")).text()).toContain("page.js");
  expect((await get("worker.js")).headers.get("content-type")).toBe("text/javascript");
  const { files } = await (await get("source.json")).json();
  expect(files).toHaveLength(3);
  for (const file of files)
    expect(Buffer.from(await (await get(file.content)).arrayBuffer())).toEqual(
      readFileSync(`${path}/.git/${file.path}`),
    );
  const others = [fetch(`${origin}/source.json`), fetch(`${origin}/files/0`), get("files/3"), get("config")];
  expect((await Promise.all(others)).map(({ status }) => status)).toEqual([404, 404, 404, 404]);
});

test("a pack comes with its index", async () => {
  const path = workTreeWith({ a: "1" });
  git(path, ["repack", "-adq"]);
  const pack = packFilesOf(`${path}/.git`).find((name) => name.endsWith(".pack"));
  const { get } = await explore(`${path}/.git/objects/pack/${pack}`);
  const { name, files } = await (await get("source.json")).json();
  expect([name, ...files.map((file) => file.path.split(".").at(-1))]).toEqual([pack, "pack", "idx"]);
});

test("with nothing to show the page gets no source, and a directory that is no repository is refused", async () => {
  expect(await (await (await explore()).get("source.json")).json()).toBeNull();
  await expectFailure(createExplorer(tempDir()), "not-a-repository");
});
