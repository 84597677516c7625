import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { describe, expect, test } from "vitest";

/** A package imports only from those before it. */
const ORDER = [
  ["bytes", "zlib", "sha1dc"],
  [
    "oid",
    "identity",
    "refs",
    "object",
    "pktline",
    "capabilities",
    "pack-index",
    "packfile",
    "reftable",
    "config",
    "dircache",
    "text-diff",
  ],
  ["protocol"],
  ["transport-http", "transport-ssh", "transport-git"],
  ["fs", "store", "store-postgres", "store-s3", "store-sqlite"],
  ["walk", "upkeep", "graph", "diff", "treefs", "history"],
  ["client", "server", "lfs", "worktree", "omnibor", "testkit"],
  ["packwire", "explorer", "cli"],
].flat();

/** These run only on Node. Any other package keeps `node:` imports in files named for it. */
const NODE_ONLY = ["cli", "explorer", "store-postgres", "transport-ssh"];

/** An outsider could have written these: they use only what other packages make public. */
const INDEPENDENT =
  /^(?:oid|identity|object|pktline|capabilities|packfile|pack-index|refs|protocol|text-diff|transport-.*|store-.*)$/;

const root = new URL("../packages/", import.meta.url);
const packageOf = (specifier) => /^(?:@[^/]+\/)?[^/]+/.exec(specifier)[0];
const folderOf = (name) => /^(?:@packwire\/(.*)|(packwire))$/.exec(name)?.slice(1).join("");

/** The files of one circle, in order, given what each file imports. */
function findCircle(edges) {
  const cleared = new Set();
  function visit(file, path) {
    if (path.includes(file)) return [...path.slice(path.indexOf(file)), file];
    if (cleared.has(file)) return undefined;
    for (const next of edges.get(file) ?? []) {
      const circle = visit(next, [...path, file]);
      if (circle) return circle;
    }
    cleared.add(file);
    return undefined;
  }
  return [...edges.keys()].map((file) => visit(file, [])).find(Boolean);
}

test("a circle is found, and two ways to one file are not one", () => {
  const diamond = { a: ["b", "c"], b: ["d"], c: ["d"] };
  expect(findCircle(new Map(Object.entries(diamond)))).toBeUndefined();
  expect(findCircle(new Map(Object.entries({ ...diamond, d: ["c"] })))).toEqual(["d", "c", "d"]);
});

describe.each(readdirSync(root))("%s", (folder) => {
  const read = (path) => readFileSync(new URL(`${folder}/${path}`, root), "utf8");
  const { dependencies = {}, devDependencies, peerDependenciesMeta, bin } = JSON.parse(read("package.json"));
  const imports = readdirSync(new URL(`${folder}/src`, root), { recursive: true })
    .filter((file) => /(?<!\.test)\.ts$/.test(file))
    .flatMap((file) =>
      Array.from(
        read(`src/${file}`).matchAll(/(?:\bfrom |\b(typeof )?import\()"([^" ]+)"/g),
        ([, isType, specifier]) => ({
          file,
          specifier,
          isType: Boolean(isType),
        }),
      ),
    );
  const imported = new Set(
    imports.flatMap(({ specifier }) => (/^[.#]|^node:/.test(specifier) ? [] : packageOf(specifier))),
  );

  // tar-stream needs this in a browser, and does not declare it.
  if (imported.has("tar-stream")) imported.add("events");

  test("declares exactly what it imports", () => {
    // The command has the packages bundled into it. The packaging test holds its dependencies against that bundle.
    if (bin)
      expect(Object.keys({ ...dependencies, ...devDependencies })).toEqual(
        expect.arrayContaining([...imported]),
      );
    else
      expect(Object.keys({ ...dependencies, ...peerDependenciesMeta }).sort()).toEqual([...imported].sort());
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

  const usedInside = imports
    .filter(({ specifier }) => /^[@p].*\/internal$/.test(specifier))
    .map(({ specifier }) => packageOf(specifier));

  test.runIf(INDEPENDENT.test(folder))("imports no other package's /internal", () => {
    expect(usedInside).toEqual([]);
  });

  test("takes our packages by a caret range, or at one version if it imports their /internal", () => {
    for (const [name, range] of Object.entries(dependencies).filter(([name]) => folderOf(name)))
      expect(range, name).toMatch(usedInside.includes(name) ? /^\d+\.\d+\.\d+$/ : /^\^\d+\.\d+\.\d+$/);
  });

  test.skipIf(NODE_ONLY.includes(folder))("keeps Node's modules apart", () => {
    const forNode = /(?:^|\/)node[./-]/;
    expect(
      imports.filter(
        ({ file, specifier, isType }) =>
          !isType && (specifier.startsWith("node:") || forNode.test(`${specifier}.`)) && !forNode.test(file),
      ),
    ).toEqual([]);
  });

  test("has no circle of imports among its files, not even of types", () => {
    const edges = new Map();
    for (const { file, specifier } of imports.filter(({ specifier }) => specifier.startsWith(".")))
      edges.set(file, [...(edges.get(file) ?? []), posix.join(file, "..", specifier)]);
    expect(findCircle(edges)).toBeUndefined();
  });

  test("has tests of its own", () => {
    const files = readdirSync(new URL(`${folder}/src`, root), { recursive: true });
    expect(files.filter((file) => file.endsWith(".test.ts"))).not.toEqual([]);
  });

  test("never runs git", () => {
    const spawning = imports.filter(({ specifier }) => specifier === "node:child_process");
    expect(spawning.filter(({ file }) => /\(\s*"git"/.test(read(`src/${file}`)))).toEqual([]);
  });
});

describe("installed alone", () => {
  const { packages } = JSON.parse(readFileSync(new URL("../package-lock.json", root), "utf8"));

  /** The package and all that it brings, ours and others'. */
  function installed(folder) {
    const names = new Set([`@packwire/${folder}`]);
    for (const name of names) {
      const { dependencies, optionalDependencies, peerDependencies } = folderOf(name)
        ? JSON.parse(readFileSync(new URL(`${folderOf(name)}/package.json`, root), "utf8"))
        : packages[`node_modules/${name}`];
      for (const other in { ...dependencies, ...optionalDependencies, ...peerDependencies }) names.add(other);
    }
    return [...names];
  }

  test("text-diff is at most three packages", () => {
    expect(installed("text-diff").length).toBeLessThanOrEqual(3);
  });

  test("object brings a compression library, and refs and config do not", () => {
    const compresses = (folder) => installed(folder).some((name) => /zlib|pako|flate/.test(name));
    expect(["object", "refs", "config"].filter(compresses)).toEqual(["object"]);
  });

  test("lfs brings no server", () => {
    expect(installed("lfs")).not.toContain("@packwire/server");
  });
});
