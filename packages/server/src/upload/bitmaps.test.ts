import { readdirSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { createNodeHandler } from "@packwire/transport-http/node";
import { createServer, directoryHooks } from "packwire/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { addCommits } from "../../../../test/support/commits.ts";
import { generateHistory } from "../../../../test/support/generate.js";
import { git, gitAsync, gitInit, gitLines, packwire } from "../../../../test/support/git.ts";
import { serve } from "../../../../test/support/servers.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const PACKERS = {
  git: (path) => git(path, ["repack", "-adfbq"]),
  "git, with bases by id": (path) => git(path, ["-c", "repack.useDeltaBaseOffset=false", "repack", "-adfbq"]),
  packwire: (path) => packwire(path, ["repack", "-adfbq"]),
};

const idsIn = (lines) => lines.map((line) => line.split(" ", 1)[0]).sort();
const stored = (path) => idsIn(gitLines(path, ["cat-file", "--batch-all-objects", "--batch-check"]));
const reached = (path, ...args) => idsIn(gitLines(path, ["rev-list", "--objects", ...args]));

/** With commits, and a tag, that are newer than the bitmap. */
async function served(hash, pack) {
  const root = tempDir();
  const path = `${root}/r.git`;
  git(root, ["init", "-q", "--bare", "-b", "main", `--object-format=${hash}`, path]);
  git(path, ["fast-import", "--quiet"], { input: generateHistory({ commits: 150, files: 20, lines: 20 }) });
  git(path, ["config", "uploadpack.allowFilter", "true"]);
  await pack(path);
  expect(readdirSync(`${path}/objects/pack`).filter((name) => name.endsWith(".bitmap"))).toHaveLength(1);
  addCommits(path, "refs/heads/main", 3);
  git(path, ["tag", "-m", "new", "new", "main~"]);
  for (const back of [1, 40, 77, 140]) git(path, ["branch", `back${back}`, `main~${back}`]);
  const hooks = directoryHooks(root);
  onTestFinished(() => hooks.close());
  const { url } = await serve(createNodeHandler(createServer({ ...hooks, authorize: () => true })));
  return { path, url: `${url}/r` };
}

describe.each(hashAlgorithms.flatMap((hash) => Object.keys(PACKERS).map((packer) => [hash, packer])))(
  "%s, packed by %s",
  (hash, packer) => {
    test("a clone gets exactly what its filter leaves", async () => {
      const { path, url } = await served(hash, PACKERS[packer]);
      const filters = ["blob:none", "blob:limit=700", "tree:0", "tree:2", "object:type=commit"];
      for (const flags of [[], ...filters.map((filter) => [`--filter=${filter}`])]) {
        const clone = tempDir();
        await gitAsync(clone, ["clone", "-q", "--mirror", ...flags, url, "."]);
        expect(stored(clone), flags[0]).toEqual(reached(path, "--all", ...flags));
      }
    });

    test("each fetch gets exactly what it lacks, and the tags of that", async () => {
      const { path, url } = await served(hash, PACKERS[packer]);
      const client = gitInit(hash, "--bare");
      git(client, ["config", "transfer.fsckObjects", "true"]);
      let had = [];
      for (const branch of ["back140", "back77", "topic/one", "back1", "main"]) {
        const { stderr } = await gitAsync(client, [
          "-c",
          "fetch.unpackLimit=1",
          "fetch",
          "--progress",
          url,
          `${branch}:${branch}`,
        ]);
        const tags = gitLines(client, ["for-each-ref", "--format=%(refname)"]);
        const wanted = reached(path, ...tags);
        expect(stored(client), branch).toEqual(wanted);
        expect(Number(/Enumerating objects: (\d+), done/.exec(stderr)[1]), branch).toBe(
          wanted.length - had.length,
        );
        had = wanted;
      }
    });
  },
);
