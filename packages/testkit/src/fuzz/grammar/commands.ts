import { encodeText } from "@packwire/bytes";
import {
  type Draft,
  type Edit,
  encodeDraft,
  encodeLine,
  type Form,
  type Production,
  productionsOf,
  type Variants,
  variantsOf,
  withCapabilities,
  withLines,
  without,
} from "./draft.ts";
import { argumentVariants, flagVariants, setting } from "./fetch.ts";
import type { Ground } from "./landmarks.ts";
import { plainDraft } from "./valid-requests.ts";
import { idValues, LONGEST, named, refValues, TEXTS, times, type Values } from "./values.ts";

function valued(name: string, values: Values): Variants {
  const [usual] = Object.values(values);
  return {
    ...variantsOf(values, (value) => (draft) => withCapabilities(draft, `${name}=${value}`)),
    bare: (draft) => withCapabilities(draft, name),
    repeated: (draft) => withCapabilities(draft, `${name}=${usual}`, `${name}=${usual}`),
    absent: (draft) => without(draft, name),
  };
}

const firstOf = (values: Values, count: number): Values =>
  Object.fromEntries(Object.entries(values).slice(0, count));

/** The capabilities that every request may have, and what no request may. `count` limits the values of each. */
export function commonVariants(
  { known: { hash } }: Ground,
  count: number = Infinity,
): Record<string, Variants> {
  const texts = firstOf(TEXTS, count);
  const unknown = {
    plain: "packwire-unknown",
    valued: "packwire-unknown=1",
    empty: "",
    nameless: "=",
    "a property of every object": "constructor",
    "the longest": LONGEST,
  };
  return {
    agent: valued("agent", texts),
    "session-id": valued("session-id", texts),
    "object-format": valued("object-format", {
      right: hash,
      other: hash === "sha1" ? "sha256" : "sha1",
      ...named("md5", "", hash.toUpperCase()),
    }),
    "unknown capability": {
      ...variantsOf(firstOf(unknown, count), (word) => (draft) => withCapabilities(draft, word)),
      many: (draft) => withCapabilities(draft, ...times(1100, (number) => `x${number}`)),
      none: (draft) => ({
        ...draft,
        capabilities: draft.capabilities.filter((word) => word === "object-format=sha256"),
      }),
    },
    "unknown line": variantsOf(firstOf(unknown, count), (line) => (draft) => ({
      ...draft,
      lines: [...draft.lines, line],
    })),
  };
}

function v2Capabilities(ground: Ground, count?: number): Record<string, Variants> {
  const options =
    (many: number): Edit =>
    (draft) =>
      withCapabilities(draft, ...times(many, (number) => `server-option=${number}`));
  return {
    ...commonVariants(ground, count),
    "server-option": {
      ...valued("server-option", firstOf(TEXTS, count ?? Infinity)),
      several: options(3),
      many: options(1100),
    },
    "no arguments": {
      "with a delimiter": (draft) => ({ ...draft, lines: [] }),
      "without one": (draft) => ({ ...draft, lines: [], reframe: (packets) => packets.toSpliced(-2, 1) }),
    },
  };
}

function commandVariants(ground: Ground): Record<string, Variants> {
  const names = {
    ...named("unknown", "", "LS-REFS", "agent", "server-option", "ls-refs=1", "constructor"),
    ...TEXTS,
  };
  const followedBy =
    (first: Form, second: Form, edit: (draft: Draft) => Draft = (draft) => draft): Edit =>
    (_, random) => ({
      ...edit(plainDraft(first, ground, random)),
      reframe: (packets) => [...packets, encodeDraft(plainDraft(second, ground, random)).bytes],
    });
  const having =
    (...lines: string[]) =>
    (draft: Draft): Draft =>
      withLines(draft, lines);
  return {
    command: {
      ...variantsOf(names, (command) => (draft) => ({ ...draft, command, lines: [] })),
      missing: (draft) => ({ ...draft, reframe: (packets) => packets.slice(1) }),
      twice: (draft) => withCapabilities(draft, "command=fetch"),
      bare: (draft) => ({ ...draft, reframe: (packets) => packets.with(0, encodeLine("command")) }),
      "after the capabilities": (draft) => ({
        ...draft,
        reframe: ([first, ...rest]) => rest.toSpliced(draft.capabilities.length, 0, first!),
      }),
      "with another's arguments": having(`want ${ground.tip}`, "done"),
    },
    "several commands": {
      "ls-refs, then fetch": followedBy("ls-refs", "v2 fetch"),
      "ls-refs with a prefix, then without": followedBy(
        "ls-refs",
        "ls-refs",
        having("ref-prefix refs/tags/"),
      ),
      "fetch with a have, then without": followedBy("v2 fetch", "v2 fetch", having(`have ${ground.parent}`)),
      "fetch with a filter, then without": followedBy("v2 fetch", "v2 fetch", having("filter blob:none")),
      "fetch, then ls-refs": followedBy("v2 fetch", "ls-refs"),
      "an empty request last": (draft) => ({
        ...draft,
        reframe: (packets) => [...packets, encodeText("0000")],
      }),
    },
    "promisor-remote": valued("promisor-remote", firstOf(TEXTS, 5)),
  };
}

/** v2's commands other than `fetch`, and the capabilities of all fetches. */
export function commandProductions(ground: Ground): Production[] {
  const { branch, tip, commits, blob, absent } = ground;
  const prefixes = (count: number): Edit =>
    setting("ref-prefix", ...times(count - 1, (number) => `r${number}`), branch);
  return [
    ...productionsOf("ls-refs", {
      ...v2Capabilities(ground),
      ...commandVariants(ground),
      ...Object.fromEntries(
        ["peel", "symrefs", "unborn"].map((flag) => [
          flag,
          { ...flagVariants(flag), absent: (draft) => without(draft, flag) } satisfies Variants,
        ]),
      ),
      "ref-prefix": argumentVariants(
        "ref-prefix",
        { ...named("refs/heads/", "refs/ta", "H", "refs/"), ...refValues(ground) },
        branch,
      ),
      "ref-prefix list": {
        two: setting("ref-prefix", "refs/tags/", "HEAD"),
        overlapping: setting("ref-prefix", "refs/", "refs/heads/", branch),
        "300 of them": prefixes(300),
        "65,537 of them": prefixes(65_537),
      },
    }),
    ...productionsOf("v2 fetch", v2Capabilities(ground, 3)),
    ...productionsOf("v0 fetch", {
      ...commonVariants(ground),
      symref: valued("symref", { plain: `HEAD:${branch}` }),
      "version 1": { plain: (draft) => ({ ...draft, version: 1 }) },
    }),
    ...productionsOf("object-info", {
      oid: argumentVariants("oid", idValues(ground), tip),
      "oid list": {
        several: setting("oid", blob, ...commits.slice(0, 5)),
        none: setting("oid"),
        "known and unknown": setting("oid", absent, tip),
        many: setting("oid", ...times(1100, () => blob)),
      },
      size: {
        ...flagVariants("size"),
        absent: (draft) => without(draft, "size"),
        "another attribute": (draft) => withLines(draft, ["type"]),
      },
    }),
    ...productionsOf("bundle-uri", {
      request: { plain: (draft) => draft, "with an argument": (draft) => withLines(draft, ["x"]) },
    }),
  ];
}
