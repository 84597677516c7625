import { createReadStream } from "node:fs";
import { encodeText } from "@packwire/bytes";
import { openFile } from "@packwire/bytes/node";
import { hashAlgorithms, hashObject, zeroId } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { git, gitBytes, gitInit, objectsOf } from "../../../test/support/git.ts";
import { indexedByGit, ordinaryHistory, packMadeByGit } from "../../../test/support/histories.ts";
import { expectBytes, expectFailure, toArray } from "../../../test/support/properties.ts";
import { packObjects, readPackedObject, unpackObjects } from "./index.ts";

const blob = (text) => ({ type: "blob", content: encodeText(text) });
const comparable = (objects) =>
  objects.map(({ id, type, content }) => `${id} ${type} ${Buffer.from(content).toString("base64")}`).sort();

describe.each(hashAlgorithms)("%s", (hash) => {
  const expected = () => objectsOf(ordinaryHistory(hash));

  test("git takes a pack, finds deltas in it, and makes the same index", async () => {
    const objects = expected();
    const { pack, index, ids, checksum } = await packObjects([...objects, objects[0]], { hash });
    expect(ids).toEqual([...objects, objects[0]].map(({ id }) => id));
    expectBytes(index, indexedByGit(pack, hash).idx);
    const repository = gitInit(hash, "--bare");
    expect(git(repository, ["index-pack", "--stdin", "--strict"], { input: pack })).toBe(`pack\t${checksum}`);
    expect(comparable(objectsOf(repository))).toEqual(comparable(objects));
    expect(git(repository, ["verify-pack", "-s", `objects/pack/pack-${checksum}.idx`])).toMatch(
      "chain length = 1",
    );
  });

  test("no objects make an empty pack", async () => {
    const { pack, index } = await packObjects([], { hash });
    expectBytes(index, indexedByGit(pack, hash).idx);
    expect(await toArray(unpackObjects(pack, { hash }))).toEqual([]);
  });

  test("git's pack gives its objects, from bytes, a file or a stream", async () => {
    const { pack, directory } = packMadeByGit(hash);
    const file = await openFile(`${directory}/p.pack`);
    for (const input of [
      pack,
      file,
      file,
      createReadStream(`${directory}/p.pack`),
      new Blob([pack]).stream(),
    ])
      expect(comparable(await toArray(unpackObjects(input, { hash })))).toEqual(comparable(expected()));
    await file.close();
  });

  test("a thin pack gives its own objects, and not their bases", async () => {
    const from = ordinaryHistory(hash);
    const tip = git(from, ["rev-list", "--all", "-1"]);
    const pack = gitBytes(from, ["pack-objects", "-q", "--revs", "--thin", "--stdout"], {
      input: `${tip}\n^${tip}~3\n`,
    });
    await expectFailure(() => toArray(unpackObjects(pack, { hash })), "missing-object");
    const all = expected();
    const readBase = async (wanted) => all.find(({ id }) => id === wanted);
    const objects = await toArray(unpackObjects(pack, { hash, readBase }));
    expect(objects).toHaveLength(Buffer.from(pack).readUInt32BE(8));
    expect(comparable(all)).toEqual(expect.arrayContaining(comparable(objects)));
  });

  test("one object is found in git's files by its id or a prefix", async () => {
    const { directory } = packMadeByGit(hash);
    const [pack, index] = [await openFile(`${directory}/p.pack`), await openFile(`${directory}/p.idx`)];
    for (const object of expected().slice(0, 40)) {
      expect(await readPackedObject(pack, index, object.id)).toEqual(object);
      expect(await readPackedObject(pack, index, object.id.slice(0, 9).toUpperCase(), { hash })).toEqual(
        object,
      );
    }
    expect(await readPackedObject(pack, index, zeroId(hash))).toBeUndefined();
    await Promise.all([pack.close(), index.close()]);
  });

  test("a shared prefix, a bad id and another pack's index are refused", async () => {
    const blobs = Array.from({ length: 1500 }, (_, number) => blob(`${number}`));
    const prefixes = blobs.map(({ content }) => hashObject("blob", content, hash).slice(0, 4));
    const shared = prefixes.find((prefix, at) => prefixes.indexOf(prefix) < at);
    const { pack, index, ids } = await packObjects(blobs, { hash });
    await expectFailure(() => readPackedObject(pack, index, shared, { hash }), "ambiguous");
    await expectFailure(() => readPackedObject(pack, index, "main", { hash }), "invalid-id");
    await expectFailure(() => readPackedObject(pack, packMadeByGit(hash).idx, ids[0]), "corrupt-pack");
  });

  test("a damaged pack gives no object", async () => {
    const { pack } = await packObjects([blob("a"), blob("b")], { hash });
    pack[pack.length - 1] ^= 1;
    await expectFailure(() => unpackObjects(pack, { hash }).next(), "corrupt-pack");
  });
});

test("what is not an object or a pack is refused", async () => {
  await expectFailure(() => packObjects([{ type: "blob", content: "text" }]), "invalid-argument");
  await expectFailure(() => packObjects([{ ...blob("a"), type: "file" }]), "invalid-argument");
  await expectFailure(() => unpackObjects("sample.pack").next(), "invalid-argument");
  await expectFailure(() => readPackedObject("sample.pack", "sample.idx", "abcd"), "invalid-argument");
});
