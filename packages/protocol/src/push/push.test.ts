import { collectBytes, concatBytes, decodeText, encodeText } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import { hashAlgorithms } from "@packwire/oid";
import { encodePackets, PacketReader, textPacket } from "@packwire/pktline";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  anyChunking,
  anyDamage,
  anyId,
  anyRefName,
  anyText,
  expectFailure,
  forAll,
  toArray,
  valueOrGitError,
} from "../../../../test/support/properties.ts";
import { encodeBundleHeader, readBundle } from "../bundle.ts";
import { decodeDaemonRequest, encodeDaemonRequest } from "../daemon-request.ts";
import { decodeObjectInfoResponse, encodeObjectInfoResponse } from "../v2/object-info.ts";
import { decodePushReport, encodePushReport } from "./report.ts";
import { decodePushRequest, encodePushRequest } from "./request.ts";

const capabilities = (...names) => CapabilityList.parse(names, 0);
const reread = async (packets, cut = (bytes) => bytes) =>
  toArray(new PacketReader(cut(encodePackets(packets))));
const plainText = anyText("\n\0", 1);

describe.each(hashAlgorithms)("%s", (hash) => {
  const record = (model) => fc.record(model, { noNullPrototype: true });
  const commands = fc.array(record({ name: anyRefName, oldId: anyId(hash), newId: anyId(hash) }), {
    minLength: 1,
    maxLength: 4,
  });
  const pushOptions = fc.array(fc.stringMatching(/^[a-z =]{1,9}$/), { maxLength: 3 });
  const signature = "-----BEGIN SSH SIGNATURE-----\nU1NI\n-----END SSH SIGNATURE-----\n";
  const requests = fc
    .tuple(commands, pushOptions, fc.array(anyId(hash), { maxLength: 2 }), fc.boolean())
    .map(([commands, pushOptions, shallow, signed]) => ({
      commands,
      pushOptions,
      shallow,
      capabilities: capabilities("report-status", "push-options"),
      ...(signed && {
        certificate: { pusher: "me 1 +0000", nonce: "1-a", pushOptions, commands, signature },
      }),
    }));
  const reports = record({
    refs: fc.array(
      fc.oneof(
        record({ name: anyRefName }),
        record({ name: anyRefName, error: plainText }),
        record({ name: anyRefName, rewrite: record({ name: anyRefName, newId: anyId(hash) }) }),
      ),
    ),
  });
  const headers = record({
    version: fc.constant(3),
    hash: fc.constant(hash),
    prerequisites: fc.array(record({ id: anyId(hash), comment: plainText })),
    refs: fc.array(record({ id: anyId(hash), name: anyRefName })),
  });
  const infos = record({
    size: fc.constant(true),
    objects: fc.array(record({ id: anyId(hash), size: fc.option(fc.nat(), { nil: undefined }) }), {
      minLength: 1,
    }),
  });

  describe.each([
    ["a push", requests, encodePushRequest, decodePushRequest],
    ["a report", reports, encodePushReport, decodePushReport],
    ["object info", infos, encodeObjectInfoResponse, decodeObjectInfoResponse],
  ])("%s", (_, values, encode, decode) => {
    test("round-trips", () =>
      forAll(values, async (value) => expect(decode(await reread(encode(value)), hash)).toEqual(value)));
    test("damage gives a GitError or a value", () =>
      forAll(
        values.chain((value) => anyDamage(encodePackets(encode(value)))),
        (bytes) => valueOrGitError(async () => decode(await toArray(new PacketReader(bytes)), hash)),
      ));
  });

  test("a bundle's header round-trips, however it is chunked", () =>
    forAll(
      headers.chain((header) =>
        fc.tuple(
          fc.constant(header),
          anyChunking(concatBytes([encodeBundleHeader(header), encodeText("PACK\n\n")])),
        ),
      ),
      async ([header, chunks]) => {
        const bundle = await readBundle(chunks);
        expect([bundle.header, decodeText(await collectBytes(bundle.pack))]).toEqual([header, "PACK\n\n"]);
      },
    ));

  test("a damaged bundle header gives a GitError or a value", () =>
    forAll(
      headers.chain((header) => anyDamage(encodeBundleHeader(header))),
      (bytes) => valueOrGitError(() => readBundle(bytes)),
    ));
});

test("a daemon request round-trips, and damage gives a GitError or a value", async () => {
  const requests = fc.record(
    {
      service: fc.constant("git-upload-pack"),
      path: plainText,
      host: fc.constant("a:1"),
      version: fc.constantFrom(0, 1, 2),
    },
    { noNullPrototype: true },
  );
  await forAll(requests, (request) =>
    expect(decodeDaemonRequest(encodeDaemonRequest(request))).toEqual(request),
  );
  await forAll(
    requests.chain((request) => anyDamage(encodeDaemonRequest(request).payload)),
    (payload) => valueOrGitError(() => decodeDaemonRequest({ type: "data", payload })),
  );
});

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
    () => decodePushRequest([...lines.map(textPacket), { type: "flush" }], "sha1"),
    "protocol",
  );
});
