import { CapabilityList, type ProtocolVersion } from "@packwire/capabilities";
import type { HashAlgorithm } from "@packwire/oid";
import type {
  Acknowledgment,
  Advertisement,
  BundleHeader,
  BundleList,
  Command,
  DaemonRequest,
  FetchArguments,
  FetchResponse,
  Haves,
  ListedRef,
  LsRefsArguments,
  ObjectInfoArguments,
  ObjectInfoResponse,
  PushReport,
  PushRequest,
  ShallowUpdate,
  UploadRequest,
} from "@packwire/protocol";
import fc from "fast-check";
import { anyId, anyRefName, anyText, record, some } from "./values.ts";

const KNOWN = {
  0: [
    "multi_ack",
    "thin-pack",
    "ofs-delta",
    "shallow",
    "include-tag",
    "agent=x/1",
    "symref=HEAD:refs/heads/a",
  ],
  2: ["agent=x/1", "ls-refs=unborn", "fetch=shallow filter", "server-option"],
};

/** Known capabilities and unknown ones. With `hash`, it has that `object-format`. */
export function anyCapabilities(
  version: ProtocolVersion,
  hash?: HashAlgorithm,
): fc.Arbitrary<CapabilityList> {
  return fc
    .tuple(
      fc.shuffledSubarray(KNOWN[version === 2 ? 2 : 0]),
      fc.array(fc.stringMatching(/^x[a-z-]{1,5}=[!-~]{0,6}$/), { maxLength: 3 }),
    )
    .map(([known, unknown]) =>
      CapabilityList.parse([...(hash ? [`object-format=${hash}`] : []), ...known, ...unknown], version),
    );
}

/** Each message, under the name that its `encode` and `decode` functions in `@packwire/protocol` have. */
export interface Messages {
  Advertisement: Advertisement;
  UploadRequest: UploadRequest;
  Haves: Haves;
  Acknowledgment: Acknowledgment;
  ShallowUpdate: ShallowUpdate;
  Command: Command;
  LsRefsArguments: LsRefsArguments;
  LsRefsResponse: ListedRef[];
  FetchArguments: FetchArguments;
  FetchResponse: FetchResponse;
  ObjectInfoArguments: ObjectInfoArguments;
  ObjectInfoResponse: ObjectInfoResponse;
  PushRequest: PushRequest;
  PushReport: PushReport;
  DaemonRequest: DaemonRequest;
  BundleHeader: BundleHeader;
}

const SIGNATURE = "-----BEGIN SSH SIGNATURE-----\nU1NI\n-----END SSH SIGNATURE-----\n";

export function anyMessages(hash: HashAlgorithm): {
  [Name in keyof Messages]: fc.Arbitrary<Messages[Name]>;
} & {
  BundleUriResponse: fc.Arbitrary<BundleList>;
} {
  const id = anyId(hash);
  const name = anyRefName;
  const yes = fc.constant(true);
  const line = anyText("\n\0", 1);
  const trimming = {
    shallow: some(id),
    deepen: fc.nat(),
    deepenSince: fc.nat(),
    deepenNot: some(name),
    filter: fc.constant("blob:none"),
  };
  const shallowUpdate = record({ shallow: fc.array(id), unshallow: fc.array(id) });
  const push = record({
    commands: some(record({ name, oldId: id, newId: id })),
    pushOptions: fc.array(fc.stringMatching(/^[a-z =]{1,9}$/), { maxLength: 3 }),
    shallow: fc.array(id, { maxLength: 2 }),
    capabilities: fc.constant(new CapabilityList(0, ["report-status", "push-options"])),
  });
  return {
    Advertisement: fc.oneof(
      fc.constantFrom(0 as const, 1 as const).chain((version) =>
        record({
          version: fc.constant(version),
          capabilities: anyCapabilities(version, hash),
          refs: fc.array(record({ name, id }, { peeled: id })),
          shallow: fc.array(id),
        }),
      ),
      anyCapabilities(2, hash).map(
        (capabilities): Advertisement => ({ version: 2, capabilities, refs: [], shallow: [] }),
      ),
    ),
    UploadRequest: record({ wants: some(id), capabilities: anyCapabilities(0, hash) }, trimming),
    Haves: record({ haves: fc.array(id), done: fc.boolean() }),
    Acknowledgment: fc.oneof(
      fc.constant({ type: "nak" as const }),
      record(
        { type: fc.constant("ack" as const), id },
        { status: fc.constantFrom("continue" as const, "common" as const, "ready" as const) },
      ),
    ),
    ShallowUpdate: shallowUpdate,
    Command: record({
      name: fc.constantFrom("fetch", "ls-refs"),
      capabilities: anyCapabilities(2, hash),
      arguments: fc.array(name),
    }),
    LsRefsArguments: record({}, { peel: yes, symrefs: yes, unborn: yes, prefixes: some(name) }),
    LsRefsResponse: fc.array(
      record({ name, id: fc.option(id, { nil: undefined }) }, { target: name, peeled: id }),
    ),
    FetchArguments: record(
      { wants: fc.array(id) },
      {
        ...trimming,
        haves: some(id),
        wantRefs: some(name),
        done: yes,
        thinPack: yes,
        includeTag: yes,
        deepenRelative: yes,
        packfileUris: some(fc.constantFrom("http", "https")),
      },
    ),
    FetchResponse: record(
      { packFollows: fc.boolean(), acknowledgments: record({ common: fc.array(id), ready: fc.boolean() }) },
      {
        shallowInfo: shallowUpdate,
        wantedRefs: some(record({ name, id })),
        packfileUris: some(record({ checksum: id, uri: line })),
      },
    ),
    BundleUriResponse: record(
      {
        version: fc.constant(1 as const),
        mode: fc.constantFrom("all", "any"),
        bundles: fc.uniqueArray(
          record(
            { id: anyText("\n\0=", 1), uri: line },
            { creationToken: fc.bigInt(0n, 2n ** 64n - 1n), filter: trimming.filter },
          ),
          { selector: (bundle) => bundle.id },
        ),
      },
      { heuristic: fc.constant("creationToken" as const) },
    ),
    ObjectInfoArguments: record({ size: fc.boolean(), ids: fc.array(id) }),
    ObjectInfoResponse: record({
      size: yes,
      objects: some(record({ id, size: fc.option(fc.nat(), { nil: undefined }) })),
    }),
    PushRequest: fc.oneof(
      push,
      push.map((request) => ({
        ...request,
        certificate: {
          pusher: "me 1 +0000",
          nonce: "1-a",
          pushOptions: request.pushOptions,
          commands: request.commands,
          signature: SIGNATURE,
        },
      })),
    ),
    PushReport: record({
      refs: fc.array(
        fc.oneof(
          record({ name }, { error: line }),
          record({ name, rewrite: record({ name }, { oldId: id, newId: id, forced: yes }) }),
        ),
      ),
    }),
    DaemonRequest: record(
      {
        service: fc.constantFrom("git-upload-pack" as const, "git-receive-pack" as const),
        path: line,
        version: fc.constantFrom(0 as const, 1 as const, 2 as const),
      },
      { host: fc.constant("a:1") },
    ),
    BundleHeader: record({
      version: fc.constant(3 as const),
      hash: fc.constant(hash),
      prerequisites: fc.array(record({ id, comment: line })),
      refs: fc.array(record({ id, name })),
    }),
  };
}
