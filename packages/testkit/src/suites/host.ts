import { collectBytes, encodeText } from "@packwire/bytes";
import { type HashAlgorithm, hashAlgorithms, type ObjectId } from "@packwire/oid";
import { fileLocksOf, type Host, type Store } from "@packwire/store";
import { expectCode, expectEqual, type TestCase, toArray } from "./case.ts";
import { packOf, sampleLock, sampleStore } from "./sample.ts";

const MAIN = "refs/heads/main";

async function using<Value>(opening: Promise<Store>, use: (store: Store) => Promise<Value>): Promise<Value> {
  const store = await opening;
  return use(store).finally(() => store.close());
}

const made = async (opening: Promise<Store>): Promise<void> => (await opening).close();

/** Creates a repository with a history on `main`, and returns its tip. */
async function createFilled(host: Host, name: string, hash: HashAlgorithm): Promise<ObjectId> {
  const { store: source, commits } = await sampleStore(hash);
  const tip = commits.c5!;
  await using(host.create(name, { hash, initialBranch: "main" }), async ({ objects, refs }) => {
    const quarantine = await objects.quarantine();
    await quarantine.writePack(await packOf(source, [tip]));
    await quarantine.commit();
    await refs.update([{ name: MAIN, value: { id: tip } }]);
  });
  return tip;
}

const CASES: Readonly<Record<string, (host: Host, hash: HashAlgorithm) => Promise<void>>> = {
  async "repositories are created, listed and opened"(host, hash) {
    expectEqual(await host.list(), []);
    const names = ["Team/b", "a", "a-b", "team two/\u00e9"];
    for (const name of names.toReversed()) await made(host.create(name, { hash, initialBranch: "trunk" }));
    expectEqual(await host.list(), names);
    await using(host.open("a"), async (store) =>
      expectEqual(
        [store.hash, store.bare, await store.refs.read("HEAD")],
        [hash, true, { target: "refs/heads/trunk" }],
      ),
    );
  },

  async "a name that is absent, taken or invalid changes nothing"(host, hash) {
    const tip = await createFilled(host, "a", hash);
    await made(host.create("b"));
    for (const call of [
      () => host.open("c"),
      () => host.fork("c", "d"),
      () => host.rename("c", "d"),
      () => host.delete("c"),
    ])
      await expectCode(call, "not-found");
    for (const call of [() => host.create("a"), () => host.fork("b", "a"), () => host.rename("b", "a")])
      await expectCode(call, "already-exists");
    for (const name of ["", "line\nbreak"]) {
      for (const call of [() => host.create(name), () => host.fork("a", name), () => host.rename("a", name)])
        await expectCode(call, "invalid-argument");
    }
    await expectCode(() => host.create("c", { initialBranch: "two..dots" }), "invalid-ref-name");
    expectEqual(
      [await host.list(), await using(host.open("a"), ({ refs }) => refs.read(MAIN))],
      [["a", "b"], { id: tip }],
    );
  },

  async "of many who race for a name, one wins"(host, hash) {
    const results = await Promise.allSettled(
      Array.from({ length: 6 }, () => made(host.create("a", { hash }))),
    );
    const codes = results.map((result) => (result.status === "rejected" ? result.reason.code : "created"));
    expectEqual([codes.sort(), await host.list()], [[...Array(5).fill("already-exists"), "created"], ["a"]]);
  },

  async "a fork has all of its source, goes its own way, and outlives it"(host, hash) {
    const tip = await createFilled(host, "a", hash);
    const { ids, early } = await using(host.open("a"), async (store) => {
      await store.editConfig((file) => file.set("a.b", "c"));
      return {
        early: await store.largeFiles.write(encodeText("early")),
        ids: await toArray(store.objects.list()),
      };
    });
    await using(host.fork("a", "b"), ({ refs }) =>
      refs.update([{ name: "refs/heads/own", value: { id: tip } }]),
    );
    const [late, blob] = await using(host.open("a"), async ({ refs, largeFiles, objects }) => {
      expectEqual(await refs.list(), [{ name: MAIN, id: tip }]);
      const content = encodeText("late");
      return [await largeFiles.write(content), await objects.write({ type: "blob", content })] as const;
    });
    await host.delete("a");
    await using(host.open("b"), async ({ refs, objects, largeFiles, readConfig }) => {
      expectEqual(
        [await refs.resolve("HEAD"), (await readConfig()).get("a.b")],
        [{ name: MAIN, id: tip }, "c"],
      );
      expectEqual([await toArray(objects.list()), await objects.has(blob)], [ids, false]);
      expectEqual(
        [await collectBytes(largeFiles.stream(early.id)), (await largeFiles.sizes([late.id])).size],
        ["early", 0],
      );
    });
  },

  async "locks follow a rename, and reach neither a fork nor a namesake"(host, hash) {
    const locksOf = (opening: Promise<Store>): Promise<unknown> =>
      using(opening, async (store) => fileLocksOf(store)?.list());
    const held = [sampleLock(1)];
    await using(host.create("a", { hash }), async (store) => fileLocksOf(store)?.change(() => held));
    const forked = await locksOf(host.fork("a", "fork"));
    if (!forked) return;
    await host.rename("a", "b");
    expectEqual([forked, await locksOf(host.open("b")), await locksOf(host.create("a"))], [[], held, []]);
    await host.delete("b");
    expectEqual(await locksOf(host.create("b")), []);
  },

  async "a name is free again after a rename or a deletion"(host, hash) {
    const tip = await createFilled(host, "a", hash);
    const mainOf = (name: string): Promise<unknown> => using(host.open(name), ({ refs }) => refs.read(MAIN));
    const key = (await host.locate?.({ name: "a" }))?.key;
    await host.rename("a", "team/b");
    expectEqual([await host.list(), await mainOf("team/b")], [["team/b"], { id: tip }]);
    await made(host.create("a", { hash }));
    expectEqual(
      [await mainOf("a"), key !== undefined && (await host.locate?.({ name: "a" }))?.key === key],
      [undefined, false],
    );
    await host.delete("a");
    await host.rename("team/b", "a");
    expectEqual([await host.list(), await mainOf("a")], [["a"], { id: tip }]);
  },
};

/** What every host has to do, in both hashes. `create` makes one with no repositories. */
export function hostSuite(create: () => Host | Promise<Host>): TestCase[] {
  return hashAlgorithms.flatMap((hash) =>
    Object.entries(CASES).map(([name, check]) => ({
      name: `${name} (${hash})`,
      run: async () => check(await create(), hash),
    })),
  );
}
