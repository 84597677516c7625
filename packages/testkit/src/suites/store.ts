import { collectBytes, encodeText, equalBytes, GitError, type GitErrorCode } from "@packwire/bytes";
import type { RawObject } from "@packwire/object";
import {
  digest,
  type HashAlgorithm,
  hashAlgorithms,
  hashObject,
  idFromBytes,
  type ObjectId,
  zeroId,
} from "@packwire/oid";
import {
  fileLocksOf,
  type ObjectReader,
  type RefStore,
  type RefUpdate,
  requireObject,
  type Store,
} from "@packwire/store";
import { expectCode, expectEqual, type TestCase, toArray } from "./case.ts";
import { packOf, sampleLock, sampleStore } from "./sample.ts";

interface Fixture {
  readonly source: Store;
  readonly tip: ObjectId;
  readonly parent: ObjectId;
  readonly tag: ObjectId;
  /** Of the whole source. */
  readonly pack: Uint8Array;
  /** A new store, with these packs in it. */
  open(...packs: Uint8Array[]): Promise<Store>;
}

const BLOB: RawObject = { type: "blob", content: /* @__PURE__ */ encodeText("loose\n") };
const set = (name: string, id: ObjectId | null, expected?: ObjectId | null): RefUpdate => ({
  name: `refs/${name}`,
  value: id && { id },
  expected,
});
const namesIn = async (refs: RefStore, prefix?: string): Promise<string[]> =>
  (await refs.list({ prefix })).map(({ name }) => name.slice("refs/".length));

const CASES: Readonly<Record<string, (fixture: Fixture) => Promise<void>>> = {
  async "objects are read, listed and found by prefix"({ open, pack, source }) {
    const { objects } = await open(pack);
    expectEqual(
      await objects.writeStream({ type: "blob", size: 6 }, [BLOB.content]),
      await source.objects.write(BLOB),
    );
    expectEqual(await objects.write(BLOB), hashObject("blob", BLOB.content, objects.hash));
    const ids = await toArray(source.objects.list());
    for (const id of ids) {
      const { type, content } = await requireObject(source.objects, id);
      expectEqual(
        [await objects.read(id), await objects.readHeader(id)],
        [
          { type, content },
          { type, size: content.length },
        ],
      );
      expectEqual(
        [await collectBytes(objects.stream(id)), await objects.findByPrefix(id.slice(0, 9))],
        [content, [id]],
      );
    }
    expectEqual(
      [await toArray(objects.list()), (await toArray(objects.list({ type: "tag" }))).length],
      [ids, 1],
    );
  },

  async "what is absent, or is no id"({ open, tip }) {
    const { objects } = await open();
    expectEqual(
      [await objects.has(tip), await objects.read(tip), await objects.readHeader(tip)],
      [false, undefined, undefined],
    );
    await expectCode(() => collectBytes(objects.stream(tip)), "missing-object");
    await expectCode(() => objects.read("../../config" as ObjectId), "invalid-id");
    await expectCode(() => objects.writeStream({ type: "blob", size: 7 }, BLOB.content), "invalid-argument");
    expectEqual(await toArray(objects.list()), []);
  },

  async "a quarantine is unseen until it is committed"({ open, pack, tip }) {
    const { objects } = await open();
    for (const end of ["rollback", "commit"] as const) {
      const quarantine = await objects.quarantine();
      await quarantine.writePack(pack);
      const ids = [tip, await quarantine.write(BLOB)];
      const seenBy = (reader: ObjectReader): Promise<boolean[]> =>
        Promise.all(ids.map((id) => reader.has(id)));
      expectEqual(
        [await seenBy(quarantine), await seenBy(objects)],
        [
          [true, true],
          [false, false],
        ],
      );
      await quarantine[end]();
      expectEqual(await seenBy(objects), [end === "commit", end === "commit"]);
    }
  },

  async "a ref can be prepared on an object in quarantine"({ open, pack, tip }) {
    const { objects, refs } = await open();
    const quarantine = await objects.quarantine();
    await quarantine.writePack(pack);
    const transaction = await refs.prepare([set("heads/a", tip, null)], { objects: quarantine });
    await quarantine.commit();
    await transaction.commit();
    expectEqual(await refs.read("refs/heads/a"), { id: tip });
  },

  async "a thin pack needs its bases and its links in the store"({ open, source, tip, parent }) {
    const thin = await packOf(source, [tip], [parent]);
    await expectCode(() => open(thin), "missing-object");
    expectEqual(await (await open(await packOf(source, [parent]), thin)).objects.has(tip), true);
  },

  async "a transaction makes all of its updates, or none"({ open, pack, tip, parent, tag }) {
    const { refs, hash } = await open(pack);
    await refs.initialize([
      { name: "refs/heads/a", id: parent },
      { name: "refs/tags/v", id: tag },
    ]);
    const refused: [RefUpdate, GitErrorCode][] = [
      [set("heads/a", tip, tip), "stale-ref"],
      [set("heads/a", tip, null), "stale-ref"],
      [set("heads/none", tip, parent), "stale-ref"],
      [set("heads/a/below", tip), "ref-conflict"],
      [set("heads/b/c/d", tip), "ref-conflict"],
      [set("heads/b", tip), "invalid-argument"],
      [set("heads/c", tag), "wrong-type"],
      [set("heads/c", hashObject("blob", BLOB.content, hash)), "missing-object"],
      [set("heads/../c", tip), "invalid-ref-name"],
    ];
    for (const [update, code] of refused)
      await expectCode(() => refs.update([set("heads/b", tip), set("tags/v", null), update]), code);
    await (await refs.prepare([set("heads/b", tip)])).abort();
    expectEqual(await refs.list({ peel: true }), [
      { name: "refs/heads/a", id: parent },
      { name: "refs/tags/v", id: tag, peeled: tip },
    ]);
    await refs.update([set("heads/b", tip, null), set("tags/v", null, tag), set("heads/a", tip, parent)]);
    const listed = await refs.list();
    await refs.compact();
    expectEqual([await namesIn(refs), await refs.list()], [["heads/a", "heads/b"], listed]);
  },

  async "a symbolic ref can be expected to name a target"({ open, pack, tip }) {
    const { refs } = await open(pack);
    const [name, a, b] = ["refs/heads/link", "refs/heads/a", "refs/heads/b"];
    await refs.update([{ name, value: { target: b }, expected: null }, set("heads/a", tip)]);
    const stale: RefUpdate[] = [
      { name, value: { id: tip }, expected: null, noDeref: true },
      { name, value: null, expectedTarget: a },
      { name: a, expectedTarget: b },
      { name: b, expectedTarget: a },
    ];
    for (const update of stale) await expectCode(() => refs.update([update]), "stale-ref");
    await refs.update([{ name, value: { target: a }, expectedTarget: b }]);
    await expectCode(() => refs.update([set("heads/link", null), set("heads/a", null)]), "invalid-argument");
    await refs.update([{ name, value: null, expectedTarget: a }]);
    expectEqual(await namesIn(refs), ["heads/a"]);
  },

  async "a batch leaves out what it refuses"({ open, pack, tip, parent, tag }) {
    const { refs } = await open(pack);
    await refs.update([set("heads/a", parent), set("heads/d/e", parent)]);
    const refused: Record<string, GitErrorCode> = {};
    await refs.update(
      [set("heads/a", tip, tip), set("heads/b", tip), set("heads/c", tag), set("heads/d", tip)],
      { onRefused: ({ name }, { code }) => Object.assign(refused, { [name]: code }) },
    );
    expectEqual(refused, {
      "refs/heads/a": "stale-ref",
      "refs/heads/c": "wrong-type",
      "refs/heads/d": "ref-conflict",
    });
    expectEqual(await namesIn(refs), ["heads/a", "heads/b", "heads/d/e"]);
    expectEqual(await refs.read("refs/heads/a"), { id: parent });
  },

  async "refs are listed in byte order, whatever their bytes"({ open, pack, tip }) {
    const { refs } = await open(pack);
    const names = [
      "heads/B",
      "heads/a%",
      "heads/a-b",
      "heads/a/b",
      "heads/a_",
      "heads/\uff5e",
      "heads/\u{1f331}",
      "heads/\udcff",
    ];
    await refs.update(names.toReversed().map((name) => set(name, tip)));
    expectEqual([await namesIn(refs), await namesIn(refs, "refs/heads/a_")], [names, ["heads/a_"]]);
  },

  async "of many who race for a ref, one wins"({ open, pack, tip }) {
    const { refs } = await open(pack);
    const results = await Promise.allSettled(
      Array.from({ length: 8 }, () => refs.update([set("heads/a", tip, null)])),
    );
    expectEqual(results.filter(({ status }) => status === "fulfilled").length, 1);
  },

  async "a deleted ref's name can become a directory, and back"({ open, pack, tip }) {
    const { refs } = await open(pack);
    for (const name of ["heads/a", "heads/a/b/c", "heads/a"]) {
      await refs.update([set(name, tip)]);
      expectEqual(await namesIn(refs), [name]);
      await refs.update([set(name, null)]);
    }
  },

  async "an update through HEAD moves its branch, and logs both"({ open, pack, tip }) {
    const { refs, hash } = await open(pack);
    await refs.update([{ name: "HEAD", value: { target: "refs/heads/a" } }]);
    await refs.update([{ name: "HEAD", value: { id: tip }, message: "first" }], { createReflog: true });
    expectEqual(await refs.resolve("HEAD"), { name: "refs/heads/a", id: tip });
    await refs.editLog("HEAD", (entries) => [...entries, ...entries]);
    const logOf = async (name: string): Promise<unknown> =>
      (await refs.readLog(name)).map(({ oldId, newId, message }) => [oldId, newId, message]);
    const entry = [zeroId(hash), tip, "first"];
    expectEqual([await logOf("refs/heads/a"), await logOf("HEAD")], [[entry], [entry, entry]]);
  },

  async "a large file is stored only if it is the one expected"({ open }) {
    const { largeFiles } = await open();
    const content = encodeText("0123456".repeat(400_000));
    const file = { id: idFromBytes(digest(content, "sha256")), size: content.length };
    await expectCode(() => largeFiles.write(content.toReversed(), file), "corrupt-object");
    await expectCode(() => collectBytes(largeFiles.stream(file.id)), "missing-object");
    await expectCode(() => largeFiles.sizes(["../config"]), "invalid-id");
    expectEqual([await largeFiles.write(content), await largeFiles.write(content, file)], [file, file]);
    expectEqual(
      [
        [...(await largeFiles.sizes([file.id, zeroId("sha256")]))],
        equalBytes(await collectBytes(largeFiles.stream(file.id)), content),
      ],
      [[[file.id, file.size]], true],
    );
    if (largeFiles.storedSize) expectEqual(await largeFiles.storedSize(), file.size);
  },

  async "changes to the locks that race are all kept, and one that throws is not"({ open }) {
    const store = await open();
    const locks = fileLocksOf(store);
    if (!locks) return;
    expectEqual(await locks.list(), []);
    await Promise.all(
      Array.from({ length: 4 }, () => locks.change((held) => [...held, sampleLock(held.length)])),
    );
    const refuse = (): never => {
      throw new GitError("forbidden", "refused");
    };
    await expectCode(() => locks.change(refuse), "forbidden");
    await locks.change((held) => held.slice(1));
    expectEqual([await locks.list(), await store.refs.list()], [[1, 2, 3].map(sampleLock), []]);
  },

  async "settings and the shallow list"({ open, tip, parent }) {
    const store = await open();
    await store.editConfig((file) => file.set("a.b", "c"));
    await expectCode(
      () => store.editConfig((file) => file.set("a.b", "d").set("bad", "")),
      "invalid-argument",
    );
    await store.updateShallow({ add: [tip, parent] });
    await store.updateShallow({ remove: [parent] });
    expectEqual([(await store.readConfig()).get("a.b"), await store.readShallow()], ["c", [tip]]);
  },
};

/** What every store has to do, in both hashes. `create` makes an empty one, which the suite closes. */
export function storeSuite(create: (hash: HashAlgorithm) => Promise<Store>): TestCase[] {
  async function run(hash: HashAlgorithm, check: (fixture: Fixture) => Promise<void>): Promise<void> {
    const { store: source, commits } = await sampleStore(hash);
    const tag = (await source.refs.resolve("refs/tags/v")).id!;
    const opened: Store[] = [];
    async function open(...packs: Uint8Array[]): Promise<Store> {
      const store = await create(hash);
      opened.push(store);
      for (const pack of packs) {
        const quarantine = await store.objects.quarantine();
        await quarantine
          .writePack(pack, { checks: { links: true } })
          .then(() => quarantine.commit())
          .finally(() => quarantine.rollback());
      }
      return store;
    }
    await check({
      source,
      tip: commits.c5!,
      parent: commits.c4!,
      tag,
      pack: await packOf(source, [tag]),
      open,
    }).finally(() => Promise.all(opened.map((store) => store.close())));
  }
  return hashAlgorithms.flatMap((hash) =>
    Object.entries(CASES).map(([name, check]) => ({
      name: `${name} (${hash})`,
      run: () => run(hash, check),
    })),
  );
}
