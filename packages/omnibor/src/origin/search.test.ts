import { encodeText } from "@packwire/bytes";
import { buildTree, encodeTree, FileMode } from "@packwire/object";
import { hashAlgorithms, hashObject, readId } from "@packwire/oid";
import fc from "fast-check";
import { expect, test } from "vitest";
import { expectFailure, forAll } from "../../../../test/support/properties.ts";
import { searchOrigin } from "./search.ts";

const idOf = (text, hash) => hashObject("blob", encodeText(text), hash);

/** The little that a search needs of a store. Half of its objects are at hand, and those are lent in one buffer. */
function newStore(hash) {
  const stored = new Map();
  const refs = [];
  const room = new Uint8Array(1024);
  const read = async (id) => stored.get(id);
  function lend(bytes, at) {
    const { type, content } = stored.get(readId(bytes, at, hash));
    room.set(content);
    return bytes[at] % 2 ? { type, content: room.subarray(0, content.length) } : undefined;
  }
  function write(object) {
    const id = hashObject(object.type, object.content, hash);
    stored.set(id, object);
    return id;
  }
  return {
    hash,
    objects: { hash, read, readHeader: read, write, atHand: { read: lend } },
    refs: {
      add: (ref) => refs.push(ref),
      resolve: async () => ({}),
      list: async ({ prefix = "" } = {}) => refs.filter(({ name }) => name.startsWith(prefix)),
    },
    readShallow: async () => [],
  };
}

const writeEntries = ({ objects, hash }, entries) =>
  objects.write({ type: "tree", content: encodeTree(buildTree(entries), hash) });

/** Stores the trees of some files, and none of the blobs. */
function writeTree(store, files) {
  const entries = [];
  for (const name of new Set(Object.keys(files).map((path) => path.split("/")[0])))
    entries.push(
      name in files
        ? { name, mode: FileMode.file, id: idOf(files[name], store.hash) }
        : { name, mode: FileMode.tree, id: writeTree(store, below(files, `${name}/`)) },
    );
  return writeEntries(store, entries);
}

function commit({ objects, refs }, tree, parents, time, ref) {
  const who = `A <a@example.com> ${time} +0000`;
  const text = `tree ${tree}\n${parents.map((id) => `parent ${id}\n`).join("")}author ${who}\ncommitter ${who}\n\n`;
  const id = objects.write({ type: "commit", content: encodeText(text) });
  refs.add({ name: ref, id });
  return id;
}

const mapEntries = (files, change) => Object.fromEntries(Object.entries(files).flatMap(change));
const below = (files, prefix) =>
  mapEntries(files, ([path, text]) => (path.startsWith(prefix) ? [[path.slice(prefix.length), text]] : []));
const under = (files, prefix) => mapEntries(files, ([path, text]) => [[prefix + path, text]]);
const prefixesOf = (files) => [
  ...new Set(
    Object.keys(files).flatMap((path) =>
      [...path.matchAll(/(?<=^|\/)/g)].map(({ index }) => path.slice(0, index)),
    ),
  ),
];
const directoryOf = (path) => path.replace(/[^/]*$/, "");

function byKeys(keysOf) {
  return (a, b) => {
    const [first, second] = [keysOf(a), keysOf(b)];
    const at = first.findIndex((key, index) => key !== second[index]);
    return at < 0 ? 0 : first[at] < second[at] ? -1 : 1;
  };
}

/** The rules of docs/origin.md, by trying every directory of the copy on every directory of a commit. */
function slowMatch(copy, upstream, isLone) {
  const paths = Object.keys(copy).sort();
  const isTelling = (path) => copy[path] !== "" && (isLone || !path.endsWith("LICENSE"));
  const isLike = (path, text) => copy[path].toLowerCase() === text?.toLowerCase();
  const tries = prefixesOf(copy).flatMap((prefix) =>
    prefixesOf(upstream).flatMap((directory) => {
      const inside = paths.filter((path) => path.startsWith(prefix));
      const partner = (path) => directory + path.slice(prefix.length);
      const hasLikeBeside = (path) =>
        Object.keys(upstream).some(
          (other) => directoryOf(other) === directoryOf(partner(path)) && isLike(path, upstream[other]),
        );
      if (!inside.some((path) => isTelling(path) && hasLikeBeside(path))) return [];
      const inPlace = inside.filter((path) => isLike(path, upstream[partner(path)]));
      const changed = inside.filter(
        (path) => !isLone && partner(path) in upstream && !inPlace.includes(path),
      );
      const converted = inPlace.filter((path) => copy[path] !== upstream[partner(path)]).length;
      const unpaired = isLone
        ? 0
        : Object.keys(below(upstream, directory)).length - inPlace.length - changed.length;
      return { prefix, directory, inPlace, changed, converted, unpaired };
    }),
  );
  const [best] = tries.sort(
    byKeys(({ prefix, directory, inPlace, changed, converted, unpaired }) => [
      ...[-inPlace.length, -changed.length, unpaired, converted],
      ...[directory.length, directory, prefix],
    ]),
  );
  if (!best) return undefined;
  const isMoved = (path) => isTelling(path) && Object.values(upstream).some((text) => isLike(path, text));
  const others = paths.filter((path) => !best.changed.includes(path));
  const same = others.filter((path) => best.inPlace.includes(path) || isMoved(path));
  return same.some(isTelling)
    ? { ...best, same, added: others.filter((path) => !same.includes(path)) }
    : undefined;
}

const anyPrefix = fc.constantFrom("", "", "a/", "b/", "a/b/", "a/a/", "b/a/", "a.b/");
const anyPath = fc
  .tuple(anyPrefix, fc.constantFrom("x", "y", "z", "a0", "LICENSE"))
  .map((parts) => parts.join(""));
/** A capital stands for the same text with other line ends. */
const anyText = fc.constantFrom("", ..."pqrstuvwPQ");
const anyEdits = (most) => fc.array(fc.tuple(anyPath, fc.option(anyText, { freq: 3 })), { maxLength: most });
const edited = (files, edits) =>
  mapEntries({ ...files, ...Object.fromEntries(edits) }, (entry) => (entry[1] === null ? [] : [entry]));

const anyCase = fc.record({
  first: fc.dictionary(anyPath, anyText, { minKeys: 4, maxKeys: 12 }),
  steps: fc.array(
    fc.record({
      parents: fc.array(fc.nat(2), { minLength: 1, maxLength: 2 }),
      edits: anyEdits(3),
      moveTo: fc.constantFrom("", "", "", "", "", "a/", "c/"),
      isTagged: fc.boolean(),
    }),
    { minLength: 1, maxLength: 8 },
  ),
  copying: fc.record({
    from: fc.nat(),
    directory: fc.nat(),
    prefix: fc.constantFrom("", "package/", "a/", "w/w/"),
    edits: anyEdits(4),
    isLone: fc.constantFrom(false, false, false, true),
  }),
  limit: fc.constantFrom(1, 3, Infinity),
});

test.each(hashAlgorithms)("the search agrees with trying everything (%s)", async (hash) => {
  let matched = 0;
  await forAll(anyCase, async ({ first, steps, copying, limit }) => {
    const store = newStore(hash);
    const commits = [];
    for (const [time, { parents, edits, moveTo, isTagged }] of steps.entries()) {
      const earlier = parents.flatMap((back) => commits[time - 1 - back] ?? []);
      const files = under(edited(earlier[0]?.files ?? first, edits), moveTo);
      const ref = `refs/${isTagged ? "tags" : "heads"}/c${time}`;
      const id = commit(store, writeTree(store, files), [...new Set(earlier.map(({ id }) => id))], time, ref);
      commits.push({ id, files, time, tags: isTagged ? [`c${time}`] : [] });
    }
    const source = commits[copying.from % commits.length].files;
    const prefixes = ["", ...prefixesOf(source)];
    const whole = edited(
      under(below(source, prefixes[copying.directory % prefixes.length]), copying.prefix),
      copying.edits,
    );
    const { isLone } = copying;
    const copy = isLone ? { x: Object.values(whole)[0] ?? "" } : whole;
    const files = Object.entries(copy).map(([path, text]) => ({
      path,
      ids: [text, text.toLowerCase(), text.toUpperCase()].map((form) => idOf(form, hash)),
    }));

    const expected = commits
      .map((commit) => ({ ...commit, ...slowMatch(copy, commit.files, isLone) }))
      .filter(({ same }) => same)
      .sort(
        byKeys(({ same, inPlace, changed, unpaired, tags, converted, time }) => [
          ...[-same.length, -inPlace.length, -changed.length],
          ...[unpaired > 0, -tags.length, converted, unpaired, time],
        ]),
      )
      .slice(0, limit);
    const found = await searchOrigin(store, isLone ? files[0] : files, { limit });
    const pathsOf = (pairs) => pairs.map(({ path }) => path);
    expect(
      found.map(({ commit, tags, directory, prefix, same, changed, added }) => [
        ...[commit, tags, directory && `${directory}/`, prefix && `${prefix}/`],
        ...[pathsOf(same), pathsOf(changed), added],
      ]),
    ).toEqual(
      expected.map(({ id, tags, directory, prefix, same, changed, added }) => [
        ...[id, tags, directory, prefix],
        ...[same, changed, added],
      ]),
    );
    for (const [index, { same, changed, missing }] of found.entries()) {
      const { files, directory } = expected[index];
      const pairs = [...same, ...changed];
      expect(pairs.map(({ id }) => id)).toEqual(pairs.map(({ upstream }) => idOf(files[upstream], hash)));
      const isLeft = (path) =>
        !isLone && path.startsWith(directory) && !pairs.some(({ upstream }) => upstream === path);
      expect(missing).toEqual(Object.keys(files).filter(isLeft).sort());
    }
    matched += Number(found.length > 0);
  });
  expect(matched).toBeGreaterThan(0);
});

/** A repository whose one commit has a file below `depth` directories, each under all of `names`. */
function nested(depth, names) {
  const store = newStore("sha1");
  let id = writeTree(store, { x: "p" });
  for (let level = 0; level < depth; level++)
    id = writeEntries(
      store,
      names.map((name) => ({ name, mode: FileMode.tree, id })),
    );
  commit(store, id, [], 0, "refs/heads/main");
  return store;
}

const file = { path: "x", ids: [idOf("p", "sha1")] };

test("a tree that unfolds into 2^60 paths is searched as the few trees that it is", async () => {
  const store = nested(60, ["a", "b"]);
  expect(await searchOrigin(store, [file])).toMatchObject([{ directory: Array(60).fill("a").join("/") }]);
  const everywhere = ["a", "b"].map((name) => ({ ...file, path: `${name}/${"a/".repeat(59)}x` }));
  await expectFailure(searchOrigin(store, everywhere), "limit-exceeded", /maxPaths/);
});

test("trees are followed as deep as git allows, and no deeper", async () => {
  expect(await searchOrigin(nested(2048, ["a"]), [file])).toHaveLength(1);
  await expectFailure(searchOrigin(nested(2049, ["a"]), [file]), "limit-exceeded", /maxTreeDepth/);
});

test("it reports progress, stops when told to, and checks its limit", async () => {
  const store = nested(1, ["a"]);
  const stop = new AbortController();
  const onProgress = (progress) => stop.abort(progress);
  await expectFailure(searchOrigin(store, [file], { signal: stop.signal, onProgress }), "aborted");
  expect(stop.signal.reason).toEqual({ phase: "counting", done: 1, total: 1 });
  for (const limit of [0, 1.5, Number.NaN])
    await expectFailure(searchOrigin(store, [file], { limit }), "invalid-argument");
});
