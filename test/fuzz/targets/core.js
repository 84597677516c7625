// Objects, packs, refs and the wire, and the client and the server on them.

import { collectBytes, concatBytes, decodeText, equalBytes, isGitError, MemoryFile } from "@packwire/bytes";
import { cloneInto, createBundle, openBundle, readRemote } from "@packwire/client";
import { Config, ConfigFile, checkGitmodules, compileWildcard } from "@packwire/config";
import { decodeDircache, encodeDircache } from "@packwire/dircache";
import { MemoryFileSystem } from "@packwire/fs";
import { resolveRevision } from "@packwire/graph";
import { parseLooseDate } from "@packwire/identity";
import {
  checkObject,
  decodeLooseObject,
  decodeObject,
  encodeLooseObject,
  encodeObject,
  extractSignature,
  FileMode,
  streamLooseContent,
} from "@packwire/object";
import { idLength, toGitoid } from "@packwire/oid";
import { decodeManifest, encodeManifest } from "@packwire/omnibor";
import { encodePackIndex, PackIndex } from "@packwire/pack-index";
import { encodeZetaIndex } from "@packwire/pack-index/zeta";
import { applyDelta, encodePack, indexPack, Pack } from "@packwire/packfile";
import { writeZetaPack } from "@packwire/packfile/zeta";
import { encodePackets, encodeSideBand, PacketReader, packetText, textPacket } from "@packwire/pktline";
import * as protocol from "@packwire/protocol";
import { decodeReflog, decodeRefValue, mapRef, PackedRefs, parseRefspec } from "@packwire/refs";
import { createServer } from "@packwire/server";
import { createPasswordChecker, parseAuthorizedKeys } from "@packwire/server/node";
import { initStore } from "@packwire/store";
import { listTips } from "@packwire/store/internal";
import {
  anyDelta,
  anyMessages,
  anyObject,
  anyPack,
  buildRepository,
  decodeRecording,
  encodeRecording,
  fuzz,
  inspect,
  mutateDelta,
  mutatePack,
  mutatePackets,
  replayTransport,
  sealPack,
  wrapTransport,
} from "@packwire/testkit";
import { checkTarget } from "@packwire/testkit/internal";
import { createInProcessTransport } from "@packwire/transport-git";
import { findMissingObjects, formatFilter, History, parseFilter, selectObjects } from "@packwire/walk";
import fc from "fast-check";
import { clone } from "packwire";
import { drain, mutating } from "../mutations.js";

const codecs = { ...protocol };

export async function coreTargets(hash) {
  const sample = (arbitrary) => fc.sample(arbitrary, { seed: 1, numRuns: 40 });
  const newStore = (fs = new MemoryFileSystem()) => initStore(fs, "/r", { hash });
  const store = await newStore();
  const text = (version) => `"${"a line that repeats\\n".repeat(9)}${version}"`;
  const { two } = await buildRepository(
    store,
    `commit main one d/a=${text(1)} .gitmodules=[a] .gitattributes="* text"\ncommit main two d/a=${text(2)}\ntag v main note`,
  );
  const pack = await collectBytes(
    encodePack(
      store.objects,
      await selectObjects(await History.of(store), { include: await listTips(store) }),
    ),
  );
  const idx = encodePackIndex(await indexPack(pack, { hash }));
  const bundle = await collectBytes(createBundle(store, ["--all"]));
  const objects = sample(anyObject(hash));
  const zeta = new MemoryFile();
  const zetaIndex = encodeZetaIndex(
    await writeZetaPack(zeta, 1, [{ name: "ab".repeat(32), data: pack.subarray(0, 50) }]),
  );
  const service = createServer({ repository: () => store, authorize: () => true });
  const transport = createInProcessTransport(service);
  const who = "A <a@example.com> 1 +0000";

  const { of, ofText } = mutating(hash);
  const { BundleHeader: _, DaemonRequest, Acknowledgment, ...messages } = anyMessages(hash);
  const deltas = sample(anyDelta);

  async function recorded(version, action) {
    const record = { connections: [] };
    await action(wrapTransport(transport, { record }), version);
    const [connection] = record.connections;
    const received = concatBytes(
      connection.events.filter(({ direction }) => direction === "received").map(({ bytes }) => bytes),
    );
    return of(
      [received],
      (bytes) =>
        action(
          replayTransport({ connections: [{ ...connection, events: [{ direction: "received", bytes }] }] }),
          version,
        ),
      mutatePackets,
    );
  }
  const cloning = (through, version) =>
    clone("x://x/r", "/c", { fs: new MemoryFileSystem(), env: {}, transport: through, version, depth: 5 });

  return {
    ...Object.fromEntries(
      Object.entries({ DaemonRequest, Acknowledgment, ...messages }).map(([name, arbitrary]) => {
        const encoded = sample(arbitrary).map((value) =>
          encodePackets(
            [codecs[`encode${name}`](value)]
              .flat()
              .map((item) => (typeof item === "string" ? textPacket(item) : item)),
          ),
        );
        async function parse(bytes) {
          const packets = [];
          for await (const packet of new PacketReader(bytes)) packets.push(packet);
          return codecs[`decode${name}`](
            name.endsWith("Arguments")
              ? packets.map(packetText)
              : name in messages
                ? packets
                : (packets[0] ?? { type: "flush" }),
            hash,
          );
        }
        return [name, of(encoded, parse, mutatePackets)];
      }),
    ),
    object: of(
      objects.map(({ content }) => content),
      (content, index) => {
        const object = { type: objects[index].type, content };
        checkObject(object, hash, { strict: true });
        extractSignature(object, hash);
        if (!equalBytes(encodeObject(decodeObject(object, hash)).content, content))
          throw new Error("it does not encode to the same bytes");
      },
    ),
    loose: of(
      objects.map((object) => encodeLooseObject(object, 0)),
      (bytes) => drain(streamLooseContent(bytes)).then(() => decodeLooseObject(bytes)),
    ),
    delta: of(
      deltas.map(({ delta }) => delta),
      (delta, index) => applyDelta(deltas[index].base, delta),
      mutateDelta,
    ),
    pack: of(
      [pack, ...sample(anyPack(hash)).map((value) => value.pack)],
      (bytes) =>
        indexPack(bytes, {
          hash,
          file: new MemoryFile(),
          checks: { links: true, fsck: { dangerousOnly: true } },
        }),
      mutatePack,
    ),
    "stored pack": of([pack], async (bytes) => {
      const index = await PackIndex.open(idx, { hash });
      const opened = await Pack.open(bytes, index);
      for await (const { id } of index.entries()) await Promise.all([opened.read(id), opened.readHeader(id)]);
    }),
    index: of([idx], async (bytes) => {
      const index = await PackIndex.open(bytes, { hash });
      await Promise.all([drain(index.entries()), index.readAll(), index.findOffset(two)]);
    }),
    inspector: of(
      [
        pack,
        idx,
        bundle,
        zeta.bytes,
        zetaIndex,
        ...objects.slice(0, 5).map((object) => encodeLooseObject(object)),
        encodeSideBand({ channel: "data", payload: pack }),
      ],
      (bytes) => drain(inspect(bytes)),
    ),
    bundle: of([bundle], async (bytes) => cloneInto(await openBundle("b", () => bytes), await newStore())),
    dircache: of(
      [2, 4].map((version) =>
        encodeDircache(
          { version, entries: ["a", "d/b", "d/c"].map((path) => ({ path, mode: FileMode.file, id: two })) },
          hash,
        ),
      ),
      (bytes) => decodeDircache(sealPack(bytes.subarray(0, -idLength(hash)), hash), hash),
    ),
    config: ofText(
      ['[a "b\\"c"]\n\tk = "v \\n" ; c\n[submodule.x]\nurl = ../a\\\n b\n[url "x"] insteadOf = y'],
      (_text, bytes) => [
        checkGitmodules(bytes),
        readRemote(new Config(new ConfigFile(bytes).set("a.z", "1").entries), "y"),
      ],
    ),
    "packed-refs": ofText(
      [`# pack-refs with: peeled sorted \n${two} refs/a\n${two} refs/b\n^${two}\n`],
      (_text, bytes) => [
        new PackedRefs(bytes, hash).get("refs/b"),
        new PackedRefs(bytes, hash).list("refs/a"),
      ],
    ),
    "ref and reflog": ofText([`${two} ${two} ${who}\tnote\n`, "ref: refs/heads/a\n"], (_text, bytes) => [
      decodeReflog(bytes, hash),
      decodeRefValue(bytes, hash),
    ]),
    refspec: ofText(["+refs/heads/*:refs/r/*", "^refs/a", "HEAD~1:x"], (spec) =>
      mapRef([parseRefspec(spec, "push"), parseRefspec(spec)], "refs/heads/a"),
    ),
    url: ofText(["https://u:p%40@[::1]:8/a.git", "me@host:~a/b", "ssh://h:22/%7ex"], (url) =>
      checkTarget(url),
    ),
    filter: ofText(["combine:blob:limit=1k+tree:2+object%3Atype=tag"], (filter) =>
      formatFilter(parseFilter(filter)),
    ),
    revision: ofText(["main~1^{tree}", "v^{}:d/a", `${two.slice(0, 7)}^1`], (revision) =>
      resolveRevision(store, revision),
    ),
    wildcard: ofText(["**/a[!b-d[:alpha:]]*\\?/**"], (pattern) =>
      compileWildcard(pattern, { pathname: true })("x/ae1?/y"),
    ),
    date: ofText(["2020-01-02 03:04:05 +0100", "3 weeks ago"], (date) => parseLooseDate(date)),
    gitoid: ofText([`gitoid:blob:${hash}:${two}`, `swh:1:cnt:${two};a=b`], (uri) => toGitoid(uri)),
    manifest: of(
      [encodeManifest([{ artifact: "ab".repeat(32), manifest: "cd".repeat(32) }])],
      decodeManifest,
    ),
    "users and keys": ofText(
      [
        `ann:$scrypt$ln=4,r=1,p=1$${"a".repeat(22)}$${"b".repeat(43)}\n`,
        "restrict ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAA me\n",
      ],
      (typed, bytes) => (typed.includes("ssh") ? parseAuthorizedKeys(bytes) : createPasswordChecker(bytes)),
    ),
    recording: of(
      [
        encodeRecording({
          connections: [
            {
              service: "git-upload-pack",
              version: 0,
              stateless: true,
              events: [{ direction: "sent", bytes: pack.subarray(0, 9) }],
            },
          ],
        }),
      ],
      decodeRecording,
    ),
    "client, v0": await recorded(0, cloning),
    "client, v2": await recorded(2, cloning),
    async server(seed) {
      const own = await newStore();
      await cloneInto(await openBundle("b", () => bundle), own);
      const faults = [];
      const onRequest = ({ error }) => error && !isGitError(error) && faults.push(error);
      const server = createServer({ repository: () => own, authorize: () => true, onRequest });
      const { finding } = await fuzz(createInProcessTransport(server), "r", { seed, runs: 10, push: true });
      if (finding || faults[0]) throw faults[0] ?? new Error(decodeText(encodeRecording(finding.recording)));
      const missing = await findMissingObjects(await History.of(own), { include: await listTips(own) });
      if (missing.length > 0) throw new Error("a push left a ref without its objects");
    },
  };
}
