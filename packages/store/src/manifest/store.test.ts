import { collectBytes, decodeText, encodeText } from "@packwire/bytes";
import { backendHost, createStore, memoryBackend } from "@packwire/store";
import { backendSuite } from "@packwire/testkit";
import { afterEach, describe, expect, test, vi } from "vitest";
import { randomNumbers } from "../../../../test/support/generate.js";
import { expectFailure } from "../../../../test/support/properties.ts";

const blob = (text) => ({ type: "blob", content: encodeText(text) });
const set = (name, id, expected) => ({ name: `refs/tags/${name}`, value: { id }, expected });
const HOUR = 3_600_000;

/** Passes each call through `around`, which is given its name and a function that makes it. */
const wrapped = (backend, around) =>
  Object.fromEntries(
    Object.entries(backend).map(([name, method]) => [name, (...args) => around(name, () => method(...args))]),
  );

afterEach(() => vi.useRealTimers());

describe("in memory", () => {
  for (const { name, run } of backendSuite(memoryBackend)) test(name, run);
});

test("the suite fails a backend whose swap has no condition", async () => {
  function careless() {
    const backend = memoryBackend();
    const swapManifest = async (name, content) =>
      backend.swapManifest(name, content, (await backend.readManifest(name))?.version);
    return { ...backend, swapManifest };
  }
  await expect(
    backendSuite(careless)
      .find(({ name }) => name.includes("only if"))
      .run(),
  ).rejects.toThrow(/expected/);
});

test.each([1, 2, 3, 4])(
  "servers that race, and lose requests and answers, lose no update (seed %i)",
  async (seed) => {
    const [backend, random] = [memoryBackend(), randomNumbers(seed * 7919)];
    const first = await createStore(backend);
    const counts = await Promise.all(
      Array.from({ length: 61 }, (_, count) => first.objects.write(blob(String(count)))),
    );
    await first.refs.update([set("count", counts[0])]);
    const flaky = wrapped(backend, async (name, call) => {
      for (let turns = random(4); turns > 0; turns--) await new Promise(setImmediate);
      const fate = name === "swapManifest" ? random(12) : -1;
      if (fate === 0) throw new Error("the request was lost");
      const answer = await call();
      if (fate === 1) throw new Error("the answer was lost");
      // As when something on the way repeats a request that had succeeded.
      return fate === 2 ? undefined : answer;
    });

    let increments = 0;
    async function serve(server) {
      const { refs } = await createStore(flaky);
      for (let round = 0; round < 15; round++) {
        const { id } = await refs.read("refs/tags/count");
        await refs.update([set("count", counts[counts.indexOf(id) + 1], id)]).then(
          () => increments++,
          (error) => expect(error.code).toBe("stale-ref"),
        );
        await refs.update([set(`${server}-${round}`, id, null), set("last", id)]);
      }
    }
    await Promise.all([0, 1, 2, 3].map(serve));
    expect(increments).toBeGreaterThanOrEqual(15);
    expect(await first.refs.read("refs/tags/count")).toEqual({ id: counts[increments] });
    expect(await first.refs.list()).toHaveLength(62);
  },
);

test.each([
  ["one writer's 40 swaps", 1, "made"],
  ["40 writers' swaps", 40, "io"],
])("an answer that is lost behind %s", async (_, writers, outcome) => {
  const backend = memoryBackend();
  const others = await Promise.all(Array.from({ length: writers }, () => createStore(backend)));
  const store = await createStore(
    wrapped(backend, async (name, call) => {
      if (name !== "swapManifest") return call();
      await call();
      for (let swap = 0; swap < 40; swap++)
        await others[swap % writers].editConfig((file) => file.set("a.b", `${swap}`));
      throw new Error("the answer was lost");
    }),
  );
  const editing = store.editConfig((file) => file.add("a.c", "1"));
  expect(
    await editing.then(
      () => "made",
      ({ code }) => code,
    ),
  ).toBe(outcome);
  expect((await store.readConfig()).getAll("a.c")).toEqual(["1"]);
});

test("a push is one upload and one swap, and pushes that wait share a swap", async () => {
  const calls = [];
  const backend = memoryBackend();
  const store = await createStore(
    wrapped(backend, async (name, call) => {
      calls.push(name);
      if (name === "swapManifest") await new Promise((resume) => setTimeout(resume, 30));
      return call();
    }),
  );
  async function push(name) {
    const quarantine = await store.objects.quarantine();
    const ids = [await quarantine.write(blob(name)), await quarantine.write(blob(`${name} too`))];
    await quarantine.commit({ keep: true });
    await store.refs.update([set(name, ids[0], null)]);
    await quarantine.rollback();
    return ids[1];
  }
  const writes = () => calls.splice(0).filter((name) => !name.startsWith("read"));
  writes();
  const ids = [await push("alone")];
  expect(writes()).toEqual(["write", "swapManifest"]);
  ids.push(...(await Promise.all([..."abcdefgh"].map(push))));
  expect(writes().filter((name) => name === "swapManifest").length).toBeLessThan(8);
  const other = await createStore(backend);
  for (const id of ids) expect(await other.objects.has(id)).toBe(true);
});

test("many refs move out of the manifest into files", async () => {
  const backend = memoryBackend();
  const store = await createStore(backend);
  const id = await store.objects.write(blob("a"));
  for (let round = 0; round < 40; round++)
    await store.refs.update(Array.from({ length: 50 }, (_, index) => set(`${round}-${index}`, id)));
  expect((await backend.readManifest("repositories/main/main")).content.length).toBeLessThan(16_000);
  expect(await (await createStore(backend)).refs.list()).toHaveLength(2000);
});

test("a file goes only after the grace, and only if no fork names it", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const backend = memoryBackend();
  const host = backendHost(backend);
  const sweepAfter = (hours) => vi.setSystemTime(Date.now() + hours * HOUR) && host.sweep();
  const source = await host.create("a");
  const shared = await source.objects.write(blob("shared"));
  const large = await source.largeFiles.write(encodeText("large"));
  const fork = await host.fork("a", "b");
  for (const text of ["one", "two"]) await source.objects.write(blob(text));
  await source.objects.repack();
  expect([await sweepAfter(13), await sweepAfter(23), await sweepAfter(2)]).toEqual([0, 0, 2]);
  await host.delete("a");
  expect([await sweepAfter(0), await sweepAfter(25)]).toEqual([0, 1]);
  expect(await (await host.open("b")).objects.read(shared)).toEqual(blob("shared"));
  expect(decodeText(await collectBytes(fork.largeFiles.stream(large.id)))).toBe("large");
});

test("a writer that has stalled fails, and does not publish", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const store = await createStore(memoryBackend());
  const quarantine = await store.objects.quarantine();
  const id = await quarantine.write(blob("late"));
  await quarantine.commit({ keep: true });
  vi.setSystemTime(Date.now() + 13 * HOUR);
  await expectFailure(store.refs.update([set("late", id)]), "timeout");
  await expectFailure(quarantine.rollback(), "timeout");
  expect(await store.refs.list()).toEqual([]);
});

test("a rename that is cut short at any step leaves the repository under a name", async () => {
  for (let last = 0, isDone = false; !isDone; last++) {
    const backend = memoryBackend();
    const id = await (await backendHost(backend).create("a")).objects.write(blob("a"));
    let swaps = 0;
    const dying = wrapped(backend, (name, call) => {
      swaps += Number(name === "swapManifest");
      return swaps > last ? Promise.reject(new Error("killed")) : call();
    });
    isDone = await backendHost(dying)
      .rename("a", "b")
      .then(
        () => true,
        () => false,
      );
    const host = backendHost(backend);
    if ((await host.list()).includes("a")) await host.rename("a", "b");
    expect([await host.list(), await (await host.open("b")).objects.has(id)]).toEqual([["b"], true]);
  }
});

test("a manifest of a later format, or a damaged one, is refused and left alone", async () => {
  for (const [edit, code] of [
    [(text) => text.replace('"format":1', '"format":2'), "unsupported"],
    [(text) => text.slice(0, -1), "corrupt-ref"],
    [(text) => text.replace('"packs":[]', '"packs":[{"name":"../a","size":1,"indexSize":1}]'), "corrupt-ref"],
  ]) {
    const [backend, name] = [memoryBackend(), "repositories/main/main"];
    const store = await createStore(backend);
    const { content, version } = await backend.readManifest(name);
    const next = await backend.swapManifest(name, encodeText(edit(decodeText(content))), version);
    await expectFailure(createStore(backend), code);
    await expectFailure(
      store.editConfig((file) => file.set("a.b", "c")),
      code,
    );
    expect((await backend.readManifest(name)).version).toBe(next);
  }
});
