import { collectBytes, encodeText } from "@packwire/bytes";
import { MemoryFileSystem } from "@packwire/fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { hashAlgorithms, hashObject, zeroId } from "@packwire/oid";
import { initStore } from "@packwire/store";
import { describe, expect, onTestFinished, test } from "vitest";
import { git, gitBytes, objectsOf } from "./support/git.ts";
import { ordinaryHistory, packMadeByGit } from "./support/histories.ts";
import { expectBytes, expectFailure, toArray } from "./support/properties.ts";
import { tempDir } from "./support/temp.ts";

// What every store has to do, seen only through the interfaces.
const stores = [
  ["a directory", (hash) => initStore(nodeFileSystem, tempDir(), { hash })],
  ["memory", (hash) => initStore(new MemoryFileSystem(), "/repository", { hash })],
];

describe.each(stores.flatMap(([name, create]) => hashAlgorithms.map((hash) => [name, hash, create])))(
  "%s, %s",
  (_, hash, create) => {
    const source = ordinaryHistory(hash);
    const [tip, parent, tag] = git(source, ["rev-parse", "main", "main^", "v30"]).split("\n");
    const { pack } = packMadeByGit(hash);
    const blob = { type: "blob", content: encodeText("loose\n") };

    async function open(...packs) {
      const store = await create(hash);
      onTestFinished(() => store.close());
      for (const bytes of packs) {
        const quarantine = await store.objects.quarantine();
        await quarantine.writePack(bytes, { checks: { links: true } });
        await quarantine.commit();
      }
      return store;
    }
    const set = (name, id, expected) => ({ name: `refs/${name}`, value: id && { id }, expected });
    const names = async (refs) => (await refs.list()).map(({ name }) => name.slice("refs/".length));

    test("objects are read, listed and found by prefix", async () => {
      const { objects } = await open(pack);
      const id = await objects.writeStream({ type: "blob", size: 6 }, [blob.content]);
      expect(await objects.write(blob)).toBe(id);
      const expected = [...objectsOf(source), { id, ...blob }];
      for (const { id, type, content } of expected) {
        expect([await objects.readHeader(id), await objects.findByPrefix(id.slice(0, 9))]).toEqual([
          { type, size: content.length },
          [id],
        ]);
        expectBytes((await objects.read(id)).content, content);
        expectBytes(await collectBytes(objects.stream(id)), content);
      }
      expect(await toArray(objects.list())).toEqual(expected.map(({ id }) => id).sort());
      expect(await toArray(objects.list({ type: "tag" }))).toHaveLength(3);
    });

    test("what is absent, or is no id", async () => {
      const { objects } = await open();
      expect([await objects.has(tip), await objects.read(tip), await objects.readHeader(tip)]).toEqual([
        false,
        undefined,
        undefined,
      ]);
      await expectFailure(collectBytes(objects.stream(tip)), "missing-object");
      await expectFailure(objects.read("../../config"), "invalid-id");
      await expectFailure(objects.writeStream({ type: "blob", size: 7 }, blob.content), "invalid-argument");
      expect(await toArray(objects.list())).toEqual([]);
    });

    test.each(["commit", "rollback"])("a quarantine is unseen until it ends (%s)", async (end) => {
      const { objects } = await open();
      const quarantine = await objects.quarantine();
      await quarantine.writePack(pack);
      const ids = [tip, await quarantine.write(blob)];
      const seenBy = (reader) => Promise.all(ids.map((id) => reader.has(id)));
      expect([await seenBy(quarantine), await seenBy(objects)]).toEqual([
        [true, true],
        [false, false],
      ]);
      await quarantine[end]();
      expect(await seenBy(objects)).toEqual([end === "commit", end === "commit"]);
    });

    test("a thin pack needs its bases and its links in the store", async () => {
      const packOf = (input) =>
        gitBytes(source, ["pack-objects", "-q", "--revs", "--thin", "--stdout"], { input });
      await expectFailure(open(packOf("main\n^main~3\n")), "missing-object");
      expect(await (await open(packOf("main~3\n"), packOf("main\n^main~3\n"))).objects.has(tip)).toBe(true);
    });

    test("a transaction makes all of its updates, or none", async () => {
      const { refs } = await open(pack);
      await refs.initialize([
        { name: "refs/heads/a", id: parent },
        { name: "refs/tags/v", id: tag },
      ]);
      for (const [update, code] of [
        [set("heads/a", tip, tip), "stale-ref"],
        [set("heads/a", tip, null), "stale-ref"],
        [set("heads/none", tip, parent), "stale-ref"],
        [set("heads/a/below", tip), "ref-conflict"],
        [set("heads/b/c/d", tip), "ref-conflict"],
        [set("heads/b", tip), "invalid-argument"],
        [set("heads/c", tag), "wrong-type"],
        [set("heads/c", hashObject("blob", blob.content, hash)), "missing-object"],
        [set("heads/../c", tip), "invalid-ref-name"],
      ]) {
        await expectFailure(refs.update([set("heads/b", tip), set("tags/v", null), update]), code);
      }
      expect(await refs.list({ peel: true })).toEqual([
        { name: "refs/heads/a", id: parent },
        { name: "refs/tags/v", id: tag, peeled: tip },
      ]);
      await refs.update([set("heads/b", tip, null), set("tags/v", null, tag), set("heads/a", tip, parent)]);
      expect(await names(refs)).toEqual(["heads/a", "heads/b"]);
    });

    test("of many who race for a ref, one wins", async () => {
      const { refs } = await open(pack);
      const results = await Promise.allSettled(
        Array.from({ length: 8 }, () => refs.update([set("heads/a", tip, null)])),
      );
      expect(results.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
    });

    test("a deleted ref's name can become a directory, and back", async () => {
      const { refs } = await open(pack);
      for (const name of ["heads/a", "heads/a/b/c", "heads/a"]) {
        await refs.update([set(name, tip)]);
        expect(await names(refs)).toEqual([name]);
        await refs.update([set(name, null)]);
      }
    });

    test("an update through HEAD moves its branch, and logs both", async () => {
      const { refs } = await open(pack);
      await refs.update([{ name: "HEAD", value: { id: tip }, message: "first" }]);
      expect(await refs.resolve("HEAD")).toEqual({ name: "refs/heads/master", id: tip });
      for (const name of ["HEAD", "refs/heads/master"]) {
        expect(await refs.readLog(name)).toMatchObject([
          { oldId: zeroId(hash), newId: tip, message: "first" },
        ]);
      }
    });

    test("settings and the shallow list", async () => {
      const store = await open();
      await store.editConfig((file) => file.set("a.b", "c"));
      await expectFailure(
        store.editConfig((file) => file.set("a.b", "d").set("bad", "")),
        "invalid-argument",
      );
      await store.updateShallow({ add: [tip, parent] });
      await store.updateShallow({ remove: [parent] });
      expect([(await store.readConfig()).get("a.b"), await store.readShallow()]).toEqual(["c", [tip]]);
    });
  },
);
