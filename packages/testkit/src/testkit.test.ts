import { readFileSync } from "node:fs";
import { concatBytes, encodeText, MemoryFile } from "@packwire/bytes";
import { MemoryFileSystem } from "@packwire/fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { hashAlgorithms, hashObject, idLength } from "@packwire/oid";
import { decodeZetaIndex, encodeZetaIndex } from "@packwire/pack-index/zeta";
import { indexPack } from "@packwire/packfile";
import { readZetaEntry, writeZetaPack } from "@packwire/packfile/zeta";
import { initStore } from "@packwire/store";
import { createHttpTransport } from "@packwire/transport-http";
import fc from "fast-check";
import { clone } from "packwire";
import { describe, expect, test, vi } from "vitest";
import { git, gitBytes, gitLines } from "../../../test/support/git.ts";
import { oddHistory, ordinaryHistory, packMadeByGit } from "../../../test/support/histories.ts";
import { appending } from "../../../test/support/packs.ts";
import { expectBytes, expectFailure, forAll } from "../../../test/support/properties.ts";
import { serve } from "../../../test/support/servers.ts";
import { tempDir } from "../../../test/support/temp.ts";
import { anyHistory, anyPack } from "./arbitraries/objects.ts";
import { conform } from "./conform/conform.ts";
import { fuzz } from "./fuzz/fuzz.ts";
import { inspect } from "./inspect/inspect.ts";
import { mutatePack } from "./mutators/packs.ts";
import { craftPack, sealPack } from "./pack-builder.ts";
import { buildRepository } from "./repository-builder.ts";
import { toArray } from "./suites/case.ts";
import { checkTarget } from "./target.ts";
import { decodeRecording, encodeRecording } from "./transports/recording.ts";
import { replayTransport, wrapTransport } from "./transports/wrappers.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  test("git finds generated histories sound", () =>
    fc.assert(
      fc.asyncProperty(anyHistory(), async (description) => {
        const store = await initStore(nodeFileSystem, tempDir(), { bare: true, hash });
        const commits = await buildRepository(store, description);
        await store.close();
        git(store.gitDir, ["fsck", "--strict"]);
        expect(gitLines(store.gitDir, ["rev-list", "--all"]).sort()).toEqual(Object.values(commits).sort());
      }),
      { numRuns: 5 },
    ));

  test("generated packs hold their objects", () =>
    forAll(anyPack(hash), async ({ pack, objects }) =>
      expect(Buffer.from((await indexPack(pack, { hash })).ids).toString("hex")).toBe(
        objects.map(({ type, content }) => hashObject(type, content, hash)).join(""),
      ),
    ));

  test("a mutated pack is the same for a seed, and keeps a checksum that fits", () => {
    const { pack } = packMadeByGit(hash);
    for (let seed = 0; seed < 10; seed++) {
      const mutated = mutatePack(pack, seed, hash);
      expect(Buffer.compare(mutated, pack)).not.toBe(0);
      expectBytes(mutatePack(pack, seed, hash), sealPack(mutated.subarray(0, -idLength(hash)), hash));
    }
  });

  test("the inspector agrees with git on a pack, its index, a bundle and a loose object", async () => {
    const { pack, idx, directory } = packMadeByGit(hash);
    const listed = git(directory, ["show-index", `--object-format=${hash}`], { input: idx })
      .split("\n")
      .map((line) => line.replace(/[()]/g, ""))
      .sort();
    const entries = async (bytes) => (await toArray(inspect(bytes))).filter(({ kind }) => kind === "entry");
    expect((await entries(pack)).map(({ offset, id, crc32 }) => `${offset} ${id} ${crc32}`).sort()).toEqual(
      listed,
    );
    expect(
      (await entries(idx)).map(({ packOffset, id, crc32 }) => `${packOffset} ${id} ${crc32}`).sort(),
    ).toEqual(listed);
    const bundle = gitBytes(ordinaryHistory(hash), ["bundle", "create", "-", "v10..main"]);
    const parts = await toArray(inspect(bundle));
    expect([...new Set(parts.map(({ kind }) => kind))]).toEqual([
      "bundle",
      "prerequisite",
      "ref",
      "pack",
      "entry",
      "checksum",
    ]);
    expect(parts.find(({ kind }) => kind === "pack").offset).toBe(Buffer.from(bundle).indexOf("PACK"));
    const tree = git(oddHistory(hash), ["rev-parse", "main:lib"]);
    expect(
      await toArray(
        inspect(readFileSync(`${oddHistory(hash)}/objects/${tree.slice(0, 2)}/${tree.slice(2)}`)),
      ),
    ).toMatchObject([{ type: "tree" }, { [hash]: tree }, { name: "deep" }, { name: "tool" }]);
  });

  test("the inspector shows where damage starts", async () => {
    const entries = [{ data: "first" }, { data: "second" }, { data: "third" }];
    const pack = craftPack(entries, hash);
    const [, second, third, end] = pack.offsets;
    const damaged = [
      [pack.with(second + 6, 0), second],
      [pack.subarray(0, third + 3), third],
      [pack.with(-1, pack.at(-1) ^ 1), end],
      [craftPack(entries.with(2, { data: appending("other!!", "x"), base: 0 }), hash), third],
      [concatBytes([pack, Uint8Array.of(0)]), pack.length],
      [encodeText("0008line0000zzzz"), 12],
    ];
    for (const [bytes, offset] of damaged)
      expect((await toArray(inspect(bytes))).at(-1)).toMatchObject({ kind: "damage", offset });
  });
});

test("a description makes what it says, or names its line", async () => {
  const store = await initStore(nodeFileSystem, tempDir(), { bare: true });
  await buildRepository(
    store,
    'commit trunk "first one" a=1 d/b="x y\\n"\nbranch side trunk\ncommit side second -a\nmerge trunk side third c=3\ntag v trunk note',
  );
  expect(git(store.gitDir, ["log", "--format=%s", "v"])).toBe("third\nsecond\nfirst one");
  expect([
    git(store.gitDir, ["show", "HEAD:d/b"]),
    git(store.gitDir, ["ls-tree", "--name-only", "side"]),
  ]).toEqual(["x y", "d"]);
  await expectFailure(buildRepository(store, "\nmerge trunk nope m"), "unknown-revision", /line 2/);
});

test("a raw pack can lie about any field", async () => {
  for (const [entry, lies, problem] of [
    [{ size: 9 }, {}, /declares 9/],
    [{ type: 5 }, {}, /not an entry type/],
    [{}, { count: 0 }, /checksum|after/],
    [{}, { signature: "KCAP" }, /not a pack/],
  ]) {
    await expectFailure(
      indexPack(craftPack([{ data: "x", ...entry }], "sha1", lies), { hash: "sha1" }),
      "corrupt-pack",
      problem,
    );
  }
});

test("a clone is recorded through a bad network, replayed, inspected, and fails when it is cut short", async () => {
  const url = (await serve()).url + ordinaryHistory();
  const refsThrough = async (transport) =>
    (await clone(url, "/c", { fs: new MemoryFileSystem(), transport })).refs.list();
  const record = { connections: [] };
  const refs = await refsThrough(wrapTransport(createHttpTransport(), { split: 900, delay: 1, record }));
  expect(await refsThrough(replayTransport(decodeRecording(encodeRecording(record))))).toEqual(refs);
  await expectFailure(refsThrough(wrapTransport(replayTransport(record), { truncate: 5000 })), "protocol");
  const capture = concatBytes(
    record.connections[0].events
      .filter(({ direction }) => direction === "received")
      .map(({ bytes }) => bytes),
  );
  expect((await toArray(inspect(capture))).at(-1)).toMatchObject({ kind: "checksum", within: "side-band" });
});

test("a replay file of the first format still opens", () => {
  const file =
    '{"format":"packwire-replay","version":1,"connections":[{"service":"git-upload-pack","version":2,"stateless":false,"events":[{"sent":"0\\u00ff"}]}]}';
  expect(decodeRecording(encodeText(file)).connections[0].events).toEqual([
    { direction: "sent", bytes: Uint8Array.of(0x30, 0xff) },
  ]);
});

test("zeta packs and indexes round-trip, in both layouts and past 4 GiB", async () => {
  const objects = ["ff", "00", "7a"].map((byte, index) => ({
    name: byte.repeat(32),
    data: encodeText("x".repeat(index)),
    modified: 9,
  }));
  const file = new MemoryFile();
  const index = await writeZetaPack(file, 3, objects);
  expect(Buffer.from(file.bytes.subarray(0, -32)).toString("hex")).toBe(
    "5041434b0000005a00000003" + "00000000" + "0000000178" + "000000027878",
  );
  expect(await readZetaEntry(file.bytes, index.entries[2].offset)).toEqual(objects[2].data);
  const entries = [index.entries[1], { ...index.entries[2], offset: 2 ** 33 }, index.entries[0]];
  const encoded = encodeZetaIndex({ ...index, entries });
  expect([encoded.length, decodeZetaIndex(encoded)]).toEqual([1032 + 3 * 44 + 8 + 64, { ...index, entries }]);
  expect(decodeZetaIndex(encodeZetaIndex({ ...index, entries }, { times: false })).entries).toEqual(
    entries.map(({ modified: _, ...rest }) => rest),
  );
  for (const bytes of [file.bytes, encoded]) {
    expect((await toArray(inspect(bytes))).map(({ kind }) => kind).slice(1)).toEqual([
      "entry",
      "entry",
      "entry",
      "checksum",
    ]);
    expect((await toArray(inspect(bytes.with(-40, bytes.at(-40) ^ 8)))).at(-1).kind).toBe("damage");
  }
});

test("only this machine's addresses are tested without a flag", async () => {
  for (const address of [
    "http://127.0.0.1:1/r",
    "git://[::1]/r",
    "ssh://localhost/r",
    "127.9.9.9:r",
    "/some/path",
  ])
    expect(checkTarget(address).text).toBe(address);
  const others = [
    "http://example.com/r",
    "http://127.0.0.1.example.com/",
    "http://127.0.0.1@example.com/",
    "http://0.0.0.0/",
    "example.com:r",
    "git://128.0.0.1/r",
  ];
  for (const address of others) {
    await expectFailure(() => checkTarget(address), "forbidden", /--allow-remote/);
    expect(checkTarget(address, { allowRemote: true }).host).not.toBe("");
  }
  const connect = vi.fn();
  await expectFailure(fuzz({ connect }, others[0]), "forbidden");
  await expectFailure(toArray(conform({ connect }, others[0])), "forbidden");
  expect(connect).not.toHaveBeenCalled();
});
