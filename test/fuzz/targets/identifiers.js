// Archives from outside, and the ids that stand in text.

import { collectBytes } from "@packwire/bytes";
import { archive } from "@packwire/history";
import { formatQualifiedSwhid, parseQualifiedSwhid } from "@packwire/oid/swhid";
import { archiveId, embedManifestId, readManifestId } from "@packwire/omnibor";
import { createStore, memoryBackend } from "@packwire/store";
import { buildRepository, mutateBytes } from "@packwire/testkit";
import { mutating } from "../mutations.js";

/** Changes one block of a tar, and gives it a checksum that fits if it is a header. */
function mutateTar(tar, seed) {
  const changed = Buffer.from(tar);
  const block = changed.subarray((seed % 12) * 512).subarray(0, 512);
  const start = [0, 0, 100, 124, 152, 257, 345][seed % 7];
  block.set(mutateBytes(block.subarray(start, start + 24), seed).subarray(0, 24), start);
  if (!block.includes("ustar")) return changed;
  const sum = block.fill(" ", 148, 156).reduce((total, byte) => total + byte, 0);
  block.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
  return changed;
}

export async function identifierTargets(hash) {
  const { of, ofText } = mutating(hash);
  const store = await createStore(memoryBackend(), { hash });
  await buildRepository(store, `commit main one a=1 d/${"é".repeat(70)}="${"line\\n".repeat(20)}"`);
  const archived = async (format) => [await collectBytes(archive(store, "main", { format }))];
  const read = (bytes) => archiveId(bytes, { hash, maxUnpackedSize: 2 ** 22 });
  const hex = "ab".repeat(20);
  const manifest = `gitoid:blob:sha256:${"cd".repeat(32)}`;

  return {
    tar: of(await archived("tar"), read, mutateTar),
    "tar.gz": of(await archived("tar.gz"), read),
    zip: of(await archived("zip"), read),
    SWHID: ofText(
      [
        `swh:1:cnt:${hex};origin=https://a/%3B;visit=swh:1:snp:${hex};anchor=swh:1:rev:${hex};path=/%FFé;lines=9-15`,
      ],
      (text) => {
        const once = formatQualifiedSwhid(parseQualifiedSwhid(text));
        if (formatQualifiedSwhid(parseQualifiedSwhid(once)) !== once) throw new Error("it is not stable");
      },
    ),
    "embedded id": ofText([`a\r\n\n /* OmniBOR-Input-Manifests: [ a, ${manifest} ] */\n`], async (text) => {
      await readManifestId(text);
      if (!(await readManifestId(embedManifestId(text, manifest, "#")))) throw new Error("it is lost");
    }),
  };
}
