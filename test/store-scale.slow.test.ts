import { compareText } from "@packwire/bytes";
import { mergeCommits, mergeTrees } from "@packwire/diff";
import { MemoryFileSystem } from "@packwire/fs";
import { commitChanges, editTree, writeBlob, writeTag } from "@packwire/graph";
import { prefixRanges } from "@packwire/refs/internal";
import { createStore, initStore, memoryBackend } from "@packwire/store";
import { scanRefs } from "@packwire/store/internal";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hasPostgres, hostIn, usePostgres } from "./support/postgres-hosting.ts";
import { expectFailure, forAll, toArray } from "./support/properties.ts";

const server = usePostgres();
const inMemory = (options) => initStore(new MemoryFileSystem(), "/r", { bare: true, ...options });
const packed = {
  "a backend": () => createStore(memoryBackend()),
  ...(hasPostgres && {
    PostgreSQL: async () => (await hostIn(server, { relations: false, max: 2 })).host.create("r"),
  }),
};
const stores = {
  files: () => inMemory({ hash: "sha256" }),
  reftables: () => inMemory({ refFormat: "reftable" }),
  ...packed,
  async "a store that can only list"() {
    const { refs, ...rest } = await packed["a backend"]();
    return { ...rest, refs: { ...refs, list: (options) => refs.list(options) } };
  },
};
const author = { name: "T", email: "t@example.com", time: 1, zone: "+0000" };

test.each(Object.entries(stores))(
  "a scan of ranges gives the refs that are in them: %s",
  async (_, create) => {
    const { refs, objects } = await create();
    const blob = await writeBlob(objects, "x");
    const tag = await writeTag(objects, {
      object: blob,
      objectType: "blob",
      name: "t",
      tagger: author,
      message: "t\n",
    });
    const stems = ["refs/a/", "refs/a-", "refs/é/", "refs/\udcff/", "refs/😀/", "refs/\uffee/"];
    const nameOf = (number) => `${stems[number % 11] ?? stems[0]}${number}`;
    const model = new Map();
    const set = (name, id) => model.set(name, id === tag ? { name, id, peeled: blob } : { name, id });
    for (let number = 0; number < 5200; number++) set(nameOf(number), number % 97 ? blob : tag);
    await refs.initialize([...model.values()]);
    for (const numbers of [[0, 13, 5199, 6000], [4, 6001], [13]]) {
      const updates = numbers.map((number) => ({
        name: nameOf(number),
        value: number % 2 ? { id: tag } : null,
      }));
      await refs.update(updates);
      for (const { name, value } of updates) value ? set(name, value.id) : model.delete(name);
    }
    await refs.update([{ name: "refs/link", value: { target: nameOf(1) } }]);
    model.set("refs/link", { name: "refs/link", id: blob, target: nameOf(1) });
    const all = [...model.values()].sort((a, b) => compareText(a.name, b.name));
    const scan = async (...args) =>
      (await toArray(scanRefs(refs, prefixRanges(...args), { peel: true }))).flat();
    expect(await scan(["refs/"])).toEqual(all);

    const prefix = fc
      .tuple(fc.nat(6001), fc.integer({ min: 6, max: 11 }))
      .map(([number, length]) => [...nameOf(number)].slice(0, length).join(""));
    const prefixes = fc.array(prefix, { maxLength: 3 });
    await forAll(prefixes, prefixes, async (wanted, except) => {
      const has = (name, some) => some.some((start) => name.startsWith(start));
      expect(JSON.stringify((await scan(wanted, except)).map(({ name, id }) => name + id))).toBe(
        JSON.stringify(
          all.filter(({ name }) => has(name, wanted) && !has(name, except)).map(({ name, id }) => name + id),
        ),
      );
    });
  },
);

describe.each(Object.entries(packed))("in %s", (_, create) => {
  const filesOf = (text) =>
    Array.from({ length: 100 }, (_, number) => [`d${number % 7}/f${number}`, text(number)]);
  const countPacks = ({ objects }) => objects.withPacks(async ({ size }) => size);

  test("a commit, an edited tree and a merge each make one pack", async () => {
    const store = await create();
    const commit = (first, last, options) =>
      commitChanges(
        store,
        filesOf((number) => `${first}\n\n${number}\n\n${last}\n`),
        { message: "m", author, ...options },
      );
    const base = await commit("a", "z");
    expect(await countPacks(store)).toBe(1);
    const ours = await commit("A", "z");
    const theirs = await commit("a", "Z", { branch: "theirs", parents: [base] });
    const others = await commit("a", "Y", { branch: "others", parents: [base] });
    const merged = await mergeCommits(store, ours, theirs);
    expect(await countPacks(store)).toBe(5);
    expect((await mergeTrees(store.objects, base, ours, others)).clean).toBe(true);
    expect(await countPacks(store)).toBe(6);
    expect(
      await editTree(
        store.objects,
        undefined,
        filesOf((number) => `A\n\n${number}\n\nZ\n`),
      ),
    ).toBe(merged.tree);
    expect(await countPacks(store)).toBe(6);
    await editTree(store.objects, undefined, filesOf(String));
    expect(await countPacks(store)).toBe(7);
  });

  test("a commit that is refused stores nothing", async () => {
    const store = await create();
    await expectFailure(
      () => commitChanges(store, filesOf(String), { message: "\0", author }),
      "invalid-argument",
    );
    expect(await countPacks(store)).toBe(0);
  });
});
