import { decodeText, encodeText } from "@packwire/bytes";
import { anyDamage } from "@packwire/testkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { git } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { expectFailure, forAll, valueOrGitError } from "../../../test/support/properties.ts";
import { CapabilityList, capabilityRule, checkRequest, selectCapabilities } from "./index.ts";

const offered =
  "multi_ack multi_ack_detailed no-done side-band symref=HEAD:a symref=B:c oldref=x agent=git/2 object-format=sha1";
const parse = (text) => CapabilityList.parse(text, 0);

test.each([0, 2])("lists round-trip, from one string or from pieces (v%i)", (version) =>
  forAll(fc.array(fc.stringMatching(/^x[a-z-]{1,5}=[!-~]{0,6}$/)), (items) => {
    const list = new CapabilityList(version, items);
    expect(CapabilityList.parse(String(list), version).toArray()).toEqual(items);
    expect([...CapabilityList.parse(items, version)]).toEqual([...list]);
  }),
);

test("all that git advertises is known, and keeps to the rules", () => {
  const settings = [
    "uploadpack.allowFilter",
    "uploadpack.allowAnySHA1InWant",
    "uploadpack.allowRefInWant",
    "transfer.advertiseSID",
    "receive.advertisePushOptions",
    "receive.certNonceSeed=x",
  ].flatMap((setting) => ["-c", setting]);
  const advertised = (service, env) =>
    git(ordinaryHistory(), [...settings, service, "--advertise-refs", "."], { env });
  const lists = [
    ...["upload-pack", "receive-pack"].map((service) => parse(/\0(.*)/.exec(advertised(service))[1])),
    CapabilityList.parse(
      advertised("upload-pack", { GIT_PROTOCOL: "version=2" })
        .split("\n")
        .slice(1)
        .map((line) => line.slice(4)),
      2,
    ),
  ];
  for (const list of lists) {
    expect([...list].filter(({ name }) => !capabilityRule(name, list.version))).toEqual([]);
    expect(String(new CapabilityList(list.version, list))).toBe(String(list));
  }
  expect([lists[2].supports("fetch", "ref-in-want"), lists[2].supports("fetch", "ref")]).toEqual([
    true,
    false,
  ]);
});

test("whatever is sent can be read, and checked", () =>
  forAll(anyDamage(encodeText(offered)), async (damaged) => {
    const list = parse(decodeText(damaged));
    expect([...parse(String(list))]).toEqual([...list]);
    await valueOrGitError(() => checkRequest(list, parse(offered)));
  }));

test("edits keep the order", () => {
  const list = parse("a symref=1 b symref=2").set("symref", "3").add("a").add("agent", "x");
  expect([list.delete("b"), list.delete("b"), String(list), list.get("symref")]).toEqual([
    true,
    false,
    "a symref=3 agent=x",
    "3",
  ]);
});

test.each([
  ["agent"],
  ["agent", ""],
  ["agent", "a b"],
  ["thin-pack", "1"],
  ["a b"],
  ["x", "a\n"],
  ["push-cert", "again"],
])("%s=%j is refused", (name, value) =>
  expectFailure(() => parse("push-cert=1").add(name, value), "invalid-argument"),
);

test("a request takes the best of what was offered", () => {
  const wanted = [
    "multi_ack",
    "multi_ack_detailed",
    "no-done",
    "side-band-64k",
    "side-band",
    "ofs-delta",
    "agent=me",
    "object-format=sha256",
  ];
  expect(String(selectCapabilities(parse(offered), wanted))).toBe(
    "multi_ack_detailed no-done side-band agent=me",
  );
  expect(String(selectCapabilities(parse("multi_ack no-done"), wanted))).toBe("multi_ack");
});

test.each([
  "ofs-delta",
  "multi_ack multi_ack_detailed",
  "no-done",
  "agent=a agent=b",
  "object-format=sha256",
])("a request for %s is refused", (text) =>
  expectFailure(() => checkRequest(parse(text), parse(offered)), "protocol"),
);
