import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";

/** A package imports only from those before it. */
const ORDER = [
  ["bytes", "zlib", "sha1dc"],
  [
    "oid",
    "object",
    "pktline",
    "capabilities",
    "pack-index",
    "packfile",
    "refs",
    "reftable",
    "config",
    "dircache",
  ],
  ["protocol"],
  ["transport-http", "transport-ssh", "transport-git"],
  ["fs", "store", "store-postgres"],
  ["walk", "upkeep", "graph", "diff", "treefs"],
  ["client", "server", "lfs", "worktree", "omnibor", "testkit"],
  ["packwire", "cli"],
].flat();

/** These run only on Node. Any other package keeps `node:` imports in files named for it. */
const NODE_ONLY = ["cli", "store-postgres", "transport-ssh"];

const root = new URL("../packages/", import.meta.url);
const folderOf = (name) => /^(?:@packwire\/(.*)|(packwire))$/.exec(name)?.slice(1).join("");

describe.each(readdirSync(root))("%s", (folder) => {
  const read = (path) => readFileSync(new URL(`${folder}/${path}`, root), "utf8");
  const { dependencies = {}, devDependencies, bin } = JSON.parse(read("package.json"));
  const imports = readdirSync(new URL(`${folder}/src`, root), { recursive: true })
    .filter((file) => /(?<!\.test)\.ts$/.test(file))
    .flatMap((file) =>
      Array.from(read(`src/${file}`).matchAll(/(?:\bfrom |\bimport\()"([^" ]+)"/g), ([, specifier]) => ({
        file,
        specifier,
      })),
    );
  const imported = new Set(
    imports.flatMap(({ specifier }) =>
      /^[.#]|^node:/.test(specifier) ? [] : /^(?:@[^/]+\/)?[^/]+/.exec(specifier)[0],
    ),
  );

  test("declares exactly what it imports", () => {
    // The command has the packages bundled into it. The packaging test holds its dependencies against that bundle.
    if (bin)
      expect(Object.keys({ ...dependencies, ...devDependencies })).toEqual(
        expect.arrayContaining([...imported]),
      );
    else expect(Object.keys(dependencies).sort()).toEqual([...imported].sort());
    expect(
      imports.filter(
        ({ file, specifier }) =>
          !new URL(specifier, `file:///a/src/${file}`).href.match(/^node:|^file:\/\/\/a\/src\//),
      ),
    ).toEqual([]);
  });

  test("imports only from the layers before it", () => {
    expect(ORDER).toContain(folder);
    const earlier = ORDER.slice(0, ORDER.indexOf(folder));
    expect([...imported].map(folderOf).filter((other) => other && !earlier.includes(other))).toEqual([]);
    if (folder === "client" || folder === "server")
      expect([...imported].filter((name) => /transport-|\/fs$/.test(name))).toEqual([]);
  });

  test.skipIf(NODE_ONLY.includes(folder))("keeps Node's modules apart", () => {
    const forNode = /(?:^|\/)node[./-]/;
    expect(
      imports.filter(
        ({ file, specifier }) =>
          (specifier.startsWith("node:") || forNode.test(`${specifier}.`)) && !forNode.test(file),
      ),
    ).toEqual([]);
  });

  test("never runs git", () => {
    const spawning = imports.filter(({ specifier }) => specifier === "node:child_process");
    expect(spawning.filter(({ file }) => /\(\s*"git"/.test(read(`src/${file}`)))).toEqual([]);
  });
});
