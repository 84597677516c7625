import { encodeText, equalBytes, toSource } from "@packwire/bytes";
import { type Backend, backendHost } from "@packwire/store";
import { expectEqual, type TestCase, toArray } from "./case.ts";
import { hostSuite } from "./host.ts";
import { storeSuite } from "./store.ts";

const write = (backend: Backend, name: string, text: string): Promise<void> =>
  backend.write(name, toSource(encodeText(text)));
const swap = (backend: Backend, text: string, version?: string): Promise<string | undefined> =>
  backend.swapManifest("names/a", encodeText(text), version);

async function listed(backend: Backend, prefix: string): Promise<string[]> {
  return (await toArray(await backend.list(prefix))).sort();
}

const CASES: Readonly<Record<string, (backend: Backend) => Promise<void>>> = {
  async "any range of a file can be read, and an absent file is undefined"(backend) {
    const content = Uint8Array.from({ length: 3 * 2 ** 20 + 7 }, (_, index) => index % 251);
    await backend.write("files/a/large", toSource(content));
    await write(backend, "files/a/empty", "");
    for (const [start, end] of [
      [0, 1],
      [2 ** 20 - 1, 2 ** 21 + 1],
      [content.length - 3, content.length],
    ] as const) {
      const bytes = await backend.read("files/a/large", start, end - start);
      expectEqual([start, bytes && equalBytes(bytes, content.subarray(start, end))], [start, true]);
    }
    expectEqual([await backend.read("files/a/none", 0, 1)], [undefined]);
  },

  async "a listing has the files and manifests that start with its prefix"(backend) {
    for (const name of ["files/a/1", "files/a/2", "files/ab/1"]) await write(backend, name, name);
    await swap(backend, "one");
    expectEqual(
      [await listed(backend, "files/a/"), await listed(backend, "names/"), await listed(backend, "none/")],
      [["files/a/1", "files/a/2"], ["names/a"], []],
    );
    expectEqual((await listed(backend, "files/")).length, 3);
  },

  async "a file can be removed, and removed again"(backend) {
    await write(backend, "files/a/1", "one");
    await backend.remove("files/a/1");
    await backend.remove("files/a/1");
    expectEqual([await backend.read("files/a/1", 0, 1), await listed(backend, "files/")], [undefined, []]);
  },

  async "a manifest is swapped only if it has the version that is given"(backend) {
    expectEqual([await backend.readManifest("names/a")], [undefined]);
    const first = await swap(backend, "one");
    const second = await swap(backend, "two", first);
    expectEqual([typeof first, typeof second, first === second], ["string", "string", false]);
    expectEqual([await swap(backend, "three"), await swap(backend, "three", first)], [undefined, undefined]);
    const { content, version } = (await backend.readManifest("names/a")) ?? {};
    expectEqual([content, version], ["two", second]);
  },

  async "of many who race to swap a manifest, one wins"(backend) {
    for (let round = 0; round < 5; round++) {
      const before = (await backend.readManifest("names/a"))?.version;
      const texts = Array.from({ length: 12 }, (_, racer) => `${round} ${racer}`);
      const versions = await Promise.all(texts.map((text) => swap(backend, text, before)));
      const winners = texts.filter((_, racer) => versions[racer] !== undefined);
      expectEqual(winners, [(await backend.readManifest("names/a"))?.content]);
    }
  },
};

/** What every backend has to do, and then `storeSuite` and `hostSuite` over it. `create` makes an empty one. */
export function backendSuite(create: () => Backend | Promise<Backend>): TestCase[] {
  const host = async (): Promise<ReturnType<typeof backendHost>> => backendHost(await create());
  return [
    ...Object.entries(CASES).map(([name, check]) => ({ name, run: async () => check(await create()) })),
    ...storeSuite(async (hash) => (await host()).create("sample", { hash })),
    ...hostSuite(host),
  ];
}
