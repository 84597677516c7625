import { concatBytes } from "@packwire/bytes";
import type { ProtocolVersion } from "@packwire/capabilities";
import type { Session, SessionOptions } from "@packwire/client";
import { type HashAlgorithm, zeroId } from "@packwire/oid";
import { encodePackets, type Packet } from "@packwire/pktline";
import {
  encodeCommand,
  encodeFetchArguments,
  encodeHaves,
  encodeLsRefsArguments,
  encodeObjectInfoArguments,
  encodePushRequest,
  encodeUploadRequest,
  type ServiceName,
  type Trimming,
} from "@packwire/protocol";
import { absentId } from "../conform/probe.ts";
import { packOf, sampleStore } from "../suites/sample.ts";

/** What a client sends after the advertisement. */
export interface FuzzRequest {
  readonly service: ServiceName;
  readonly version: ProtocolVersion;
  readonly bytes: Uint8Array;
}

/** Valid requests for this server and its refs, to be mutated. Most ask for little, so that many can be tried. */
export async function seedRequests(
  open: (options: SessionOptions) => Promise<Session>,
  push: boolean,
): Promise<{ hash: HashAlgorithm; seeds: FuzzRequest[] }> {
  const seeds: FuzzRequest[] = [];
  const add = (version: ProtocolVersion, packets: Packet[], pack?: Uint8Array): unknown =>
    seeds.push({
      service: pack ? "git-receive-pack" : "git-upload-pack",
      version,
      bytes: concatBytes([encodePackets(packets), pack ?? new Uint8Array(0)]),
    });
  const opened = async (options: SessionOptions): Promise<Session> => {
    const session = await open(options);
    await session.close();
    return session;
  };

  const v0 = await opened({ version: 0 });
  const {
    hash,
    advertisement: { refs },
  } = v0;
  const ids = [...refs.slice(0, 3).map(({ id }) => id), absentId(v0)];
  const [wants, name] = [ids.slice(0, 1), refs.at(-1)?.name ?? "refs/heads/main"];
  const trimmings: Trimming[] = [
    { deepen: 1 },
    { shallow: wants, deepen: 2 },
    { deepenSince: 1_600_000_000, deepenNot: [name] },
    { deepen: 1, filter: "combine:blob:limit=1k+tree:2" },
    {},
  ];
  for (const trimming of trimmings) {
    const capabilities = v0.select([
      "multi_ack_detailed",
      "side-band-64k",
      "thin-pack",
      "ofs-delta",
      "include-tag",
      "shallow",
      "filter",
      "no-done",
    ]);
    add(0, [
      ...encodeUploadRequest({ wants, capabilities, ...trimming }),
      ...encodeHaves({ haves: ids.slice(1), done: false }),
      ...encodeHaves({ haves: ids, done: true }),
    ]);
  }

  const v2 = await opened({ version: 2 });
  const command = (verb: string, lines: string[]): unknown =>
    v2.advertisement.version === 2 &&
    add(2, encodeCommand({ name: verb, capabilities: v2.select(), arguments: lines }));
  command("ls-refs", encodeLsRefsArguments({ peel: true, symrefs: true, prefixes: ["HEAD", "refs/heads/"] }));
  command("object-info", encodeObjectInfoArguments({ size: true, ids }));
  command("fetch", encodeFetchArguments({ wants: [], wantRefs: [name], haves: ids }));
  for (const trimming of trimmings)
    command(
      "fetch",
      encodeFetchArguments({
        wants,
        haves: ids.slice(1),
        thinPack: true,
        ofsDelta: true,
        includeTag: true,
        done: true,
        ...trimming,
      }),
    );

  if (push) {
    const receiver = await opened({ service: "git-receive-pack" });
    const { store, commits } = await sampleStore(hash);
    const tag = (await store.refs.resolve("refs/tags/v")).id!;
    const commands = [commits.c5!, tag].map((newId, index) => ({
      name: `refs/packwire-fuzz/${index}`,
      oldId: zeroId(hash),
      newId,
    }));
    for (const extra of [["side-band-64k", "push-options"], ["atomic"]]) {
      const request = {
        commands,
        capabilities: receiver.select(["report-status", ...extra]),
        shallow: [commits.c2!],
        pushOptions: ["a=b"],
      };
      const certificate = {
        pusher: "fuzz 1 +0000",
        nonce: "1-a",
        pushOptions: ["a=b"],
        commands,
        signature: "-----BEGIN SSH SIGNATURE-----\n",
      };
      add(0, encodePushRequest(request), await packOf(store, [tag]));
      add(0, encodePushRequest({ ...request, certificate }), await packOf(store, [tag], [commits.c3!]));
    }
  }
  return { hash, seeds };
}
