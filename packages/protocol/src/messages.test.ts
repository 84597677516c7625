import { collectBytes, concatBytes, decodeText, encodeText } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import { hashAlgorithms } from "@packwire/oid";
import { encodePackets, PacketReader, readSideBand, textPacket } from "@packwire/pktline";
import { anyChunking, anyDamage, anyMessages } from "@packwire/testkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { git, gitBytes, gitInit } from "../../../test/support/git.ts";
import { oddHistory, ordinaryHistory } from "../../../test/support/histories.ts";
import {
  expectBytes,
  expectFailure,
  forAll,
  toArray,
  valueOrGitError,
} from "../../../test/support/properties.ts";
import * as protocol from "./index.ts";

const exported = { ...protocol };
const packetsOf = (input) => toArray(new PacketReader(input));
/** Capability lists keep their entries private, so they would all compare equal. */
const plain = (value) =>
  value.capabilities ? { ...value, capabilities: String(value.capabilities) } : value;

describe.each(hashAlgorithms)("%s", (hash) => {
  const capabilities = (version) => new CapabilityList(version, [`object-format=${hash}`, "agent=x"]);
  const {
    FetchArguments,
    LsRefsArguments,
    ObjectInfoArguments,
    Acknowledgment,
    DaemonRequest,
    BundleHeader,
    ...messages
  } = anyMessages(hash);

  test("a bundle's header round-trips however it is chunked, and damaged is an error or a value", async () => {
    const file = (header) => concatBytes([protocol.encodeBundleHeader(header), encodeText("PACK\n\n")]);
    await forAll(
      BundleHeader.chain((header) => fc.tuple(fc.constant(header), anyChunking(file(header)))),
      async ([header, chunks]) => {
        const bundle = await protocol.readBundle(chunks);
        expect([bundle.header, decodeText(await collectBytes(bundle.pack))]).toEqual([header, "PACK\n\n"]);
      },
    );
    await forAll(
      BundleHeader.chain((header) => anyDamage(file(header))),
      (bytes) => valueOrGitError(() => protocol.readBundle(bytes)),
    );
  });

  describe.each(Object.entries(messages))("%s", (name, anyMessage) => {
    const encode = (value) => encodePackets(exported[`encode${name}`](value));
    const decode = async (input) => exported[`decode${name}`](await packetsOf(input), hash);

    test("round-trips, however it is chunked", () =>
      forAll(
        anyMessage.chain((value) => fc.tuple(fc.constant(value), anyChunking(encode(value)))),
        async ([value, chunks]) => expect(plain(await decode(chunks))).toEqual(plain(value)),
      ));

    test("damaged, is an error or a value", () =>
      forAll(
        anyMessage.chain((value) => anyDamage(encode(value))),
        (damaged) => valueOrGitError(() => decode(damaged)),
      ));
  });

  test.each(
    Object.entries({ FetchArguments, LsRefsArguments, ObjectInfoArguments, Acknowledgment, DaemonRequest }),
  )("%s round-trips", (name, anyMessage) =>
    forAll(anyMessage, (value) =>
      expect(exported[`decode${name}`](exported[`encode${name}`](value), hash)).toEqual(value),
    ),
  );

  test.each([0, 1, 2])("git's v%i advertisements are written back the same", async (version) => {
    for (const [service, path] of [
      ["upload-pack", oddHistory(hash)],
      ["receive-pack", gitInit(hash)],
    ]) {
      const bytes = gitBytes(path, [service, "--advertise-refs", "."], {
        env: { GIT_PROTOCOL: `version=${version}` },
      });
      const advertisement = await protocol.readAdvertisement(new PacketReader(bytes));
      expect(protocol.hashOf(advertisement.capabilities)).toBe(hash);
      expectBytes(encodePackets(protocol.encodeAdvertisement(advertisement)), bytes);
    }
  });

  const [tip, old] = git(ordinaryHistory(hash), ["rev-parse", "main", "main~5"]).split("\n");
  const ask = (version, packets) =>
    new PacketReader(
      gitBytes(ordinaryHistory(hash), ["upload-pack", "--stateless-rpc", "."], {
        input: encodePackets(packets),
        env: { GIT_PROTOCOL: `version=${version}` },
      }),
    );

  test("git answers v2 commands", async () => {
    const command = (name, lines) =>
      ask(2, protocol.encodeCommand({ name, capabilities: capabilities(2), arguments: lines }));
    const listed = await command(
      "ls-refs",
      protocol.encodeLsRefsArguments({ symrefs: true, prefixes: ["HEAD"] }),
    ).readSection();
    expect(protocol.decodeLsRefsResponse(listed, hash)).toEqual([
      { name: "HEAD", id: tip, target: "refs/heads/main" },
    ]);
    const reader = command("fetch", protocol.encodeFetchArguments({ wants: [tip], haves: [old], deepen: 1 }));
    expect(await protocol.readFetchResponse(reader, hash)).toEqual({
      acknowledgments: { common: [old], ready: true },
      shallowInfo: { shallow: [tip], unshallow: [] },
      packFollows: true,
    });
    expect(decodeText(await collectBytes(readSideBand(reader)), 0, 4)).toBe("PACK");
  });

  test("git answers a v0 request", async () => {
    const request = { wants: [tip], deepen: 1, capabilities: capabilities(0).add("multi_ack_detailed") };
    const reader = ask(0, [
      ...protocol.encodeUploadRequest(request),
      ...protocol.encodeHaves({ haves: [old], done: true }),
    ]);
    expect(protocol.decodeShallowUpdate(await reader.readSection(), hash).shallow).toEqual([tip]);
    expect(protocol.decodeAcknowledgment(await reader.read(), hash)).toEqual({
      type: "ack",
      id: old,
      status: "common",
    });
  });
});

test("a value cannot add a line of its own", () =>
  expectFailure(
    () =>
      protocol.encodeCommand({
        name: "ls-refs",
        capabilities: new CapabilityList(2),
        arguments: ["ref-prefix a\npeel"],
      }),
    "invalid-argument",
  ));

test("nothing may follow a certificate, since it would not be signed", () => {
  const lines = [
    "push-cert\0",
    "certificate version 0.1",
    "pusher me",
    "",
    "push-cert-end",
    `${"0".repeat(40)} ${"1".repeat(40)} refs/heads/x`,
  ];
  return expectFailure(
    () => protocol.decodePushRequest([...lines.map(textPacket), { type: "flush" }], "sha1"),
    "protocol",
  );
});
