import { FETCH_CAPABILITIES, FETCH_FLAGS } from "../keywords.ts";
import { absentId } from "../known-objects.ts";
import { FLUSH } from "../request.ts";
import {
  type Draft,
  type Edit,
  type Production,
  productionsOf,
  type Variants,
  variantsOf,
  withFlag,
  withLines,
  without,
} from "./draft.ts";
import type { Ground } from "./landmarks.ts";
import { undone } from "./valid-requests.ts";
import { filterValues, idValues, NUMBERS, named, refValues, TEXTS, times, type Values } from "./values.ts";

const DEPTHS = ["deepen", "deepen-since", "deepen-not", "deepen-relative"];

/** Gives an argument these values, in place of those that it had and of what it cannot be combined with. */
export const setting =
  (keyword: string, ...values: string[]): Edit =>
  (draft) =>
    withLines(
      without(draft, ...(DEPTHS.includes(keyword) ? DEPTHS : [keyword])),
      values.map((value) => `${keyword} ${value}`),
    );

/** An argument with each value, and then repeated and without a value. */
export function argumentVariants(keyword: string, values: Values, usual: string): Variants {
  return {
    ...variantsOf(values, (value) => setting(keyword, value)),
    repeated: setting(keyword, usual, usual),
    bare: (draft) => withLines(without(draft, keyword), [keyword]),
  };
}

/** A flag as it should be, and as it should not. */
export function flagVariants(flag: string): Variants {
  return {
    present: (draft) => withFlag(draft, flag),
    "with a value": (draft) =>
      withFlag(without(draft, flag), `${flag}${draft.dialect === "v2" ? " " : "="}1`),
  };
}

const adding =
  (...lines: string[]): Edit =>
  (draft) =>
    withLines(without(draft, ...DEPTHS, "shallow", "have", "filter"), lines);

const flagged =
  (flag: string, edit: Edit): Edit =>
  (draft, random) =>
    withFlag(edit(draft, random), flag);

function negotiations({ commits, parent, middle, root, tip, tag, absent, known }: Ground): Variants {
  const unknown = (count: number): string[] => times(count, (number) => absentId(known.hash, number));
  const haves = {
    "nothing common": unknown(3),
    "a common commit": [middle],
    "unknown, then common": [absent, parent, root],
    "common, then unknown": [middle, absent],
    "all that is wanted": [tip],
    "every commit": commits.slice(1, 300),
    "a tag": [tag],
    "33 unknown first": [...unknown(33), middle],
    "257 unknown first": [...unknown(257), middle],
    "5,000 unknown first": [...unknown(5000), middle],
    "one 1,100 times": times(1100, () => middle),
    "no haves": [],
  };
  return Object.fromEntries(
    Object.entries(haves).flatMap(([label, ids]): [string, Edit][] => [
      [`${label}, without done`, (draft, random) => undone(setting("have", ...ids)(draft, random))],
      [label, setting("have", ...ids)],
    ]),
  );
}

function shallowClients({ tip, parent, middle, root, absent, tagName, known }: Ground): Variants {
  const at = (id: string): string[] => [`shallow ${id}`, `have ${tip}`];
  const since = `deepen-since ${known.get(middle)?.time ?? 1}`;
  return {
    deeper: adding(...at(tip), "deepen 3"),
    unshallowed: adding(...at(parent), "deepen 2147483647"),
    "deeper by 1": flagged("deepen-relative", adding(...at(parent), "deepen 1")),
    "as deep": adding(...at(parent), "deepen 2"),
    shallower: adding(...at(middle), "deepen 1"),
    "no depth": adding(`shallow ${middle}`, `have ${middle}`),
    "back to a date": adding(...at(tip), since),
    "deeper by 2^31-1": flagged("deepen-relative", adding(...at(parent), "deepen 2147483647")),
    "deeper by -1": flagged("deepen-relative", adding(...at(parent), "deepen -1")),
    "relative without a boundary": flagged("deepen-relative", adding("deepen 2")),
    "at the oldest commit": adding(...at(root), "deepen 2147483647"),
    "at an unknown commit": adding(`shallow ${absent}`, "deepen 2"),
    "a depth and a date": adding("deepen 1", since),
    "a depth and a ref": adding("deepen 1", `deepen-not ${tagName}`),
    "a date and a ref": adding(since, `deepen-not ${tagName}`),
    "a depth and a filter": adding("deepen 2", "filter blob:none"),
    "a depth and tags": flagged("include-tag", adding("deepen 2")),
    "a thin pack": flagged("thin-pack", adding(`shallow ${middle}`, `have ${parent}`)),
  };
}

/** What v0 and v2 share. */
function fetchArguments(ground: Ground): Record<string, Variants> {
  const { tip, tips, tag, parent, middle, absent, commits, tagName, blob, known } = ground;
  const time = known.get(middle)?.time ?? 1;
  const depths = {
    ...named("2"),
    "the whole history": `${commits.length}`,
    "one more": `${commits.length + 1}`,
  };
  const dates = {
    "a commit's date": `${time}`,
    "a second later": `${time + 1}`,
    "the tip's date": `${known.get(tip)?.time ?? 1}`,
  };
  const prefixed = (prefix: string): Variants =>
    variantsOf(NUMBERS, (value) => setting("filter", prefix + value));
  return {
    want: argumentVariants("want", idValues(ground), tip),
    "want-list": {
      "every ref": setting("want", ...tips),
      none: setting("want"),
      "known, then unknown": setting("want", tip, absent),
      "one 1,100 times": setting("want", ...times(1100, () => tip)),
      "every ref at depth 1": (draft, random) =>
        setting("want", ...tips)(adding("deepen 1")(draft, random), random),
      "a tag at depth 1": (draft, random) => setting("want", tag)(adding("deepen 1")(draft, random), random),
      "a blob that is filtered": (draft, random) =>
        setting("want", blob)(adding("filter blob:none")(draft, random), random),
      "a blob at depth 1": (draft, random) =>
        setting("want", blob)(adding("deepen 1")(draft, random), random),
    },
    have: argumentVariants("have", idValues(ground), parent),
    negotiation: negotiations(ground),
    shallow: {
      ...argumentVariants("shallow", idValues(ground), parent),
      many: setting("shallow", ...times(1100, (number) => absentId(known.hash, number))),
    },
    "shallow client": shallowClients(ground),
    deepen: argumentVariants("deepen", { ...NUMBERS, ...depths }, "1"),
    "deepen-since": argumentVariants("deepen-since", { ...dates, ...NUMBERS }, `${time}`),
    "deepen-not": argumentVariants("deepen-not", refValues(ground), tagName),
    filter: argumentVariants("filter", filterValues(ground), "blob:none"),
    "filter blob:limit": prefixed("blob:limit="),
    "filter tree": prefixed("tree:"),
    "thin pack": {
      "on the parent": flagged("thin-pack", adding(`have ${parent}`)),
      "not asked for": (draft, random) => without(adding(`have ${parent}`)(draft, random), "thin-pack"),
    },
  };
}

function v0Only({ middle, absent, parent }: Ground): Record<string, Variants> {
  const only = (draft: Draft, flag: string, ...rivals: string[]): Draft =>
    flag ? withFlag(without(draft, ...rivals), flag) : without(draft, ...rivals);
  const rounds = {
    "two rounds": [`have ${absent}`, FLUSH, `have ${middle}`, `have ${parent}`, FLUSH, "done"],
    "one round": [`have ${absent}`, `have ${middle}`, FLUSH],
    "nothing common": [`have ${absent}`, "done"],
    "common commits": [`have ${parent}`, `have ${middle}`, "done"],
    "empty rounds": [FLUSH, FLUSH, "done"],
  };
  const acknowledging = (mode: string): Variants =>
    variantsOf(rounds, (after) => (draft) => ({
      ...only(draft, mode, "multi_ack", "multi_ack_detailed"),
      after,
    }));
  const ending =
    (...after: (string | number)[]): Edit =>
    (draft) => ({ ...draft, after });
  return {
    ...Object.fromEntries(FETCH_CAPABILITIES.map((flag) => [`capability ${flag}`, flagVariants(flag)])),
    "side-band": variantsOf(
      { none: "", small: "side-band" },
      (band) => (draft) => only(draft, band, "side-band", "side-band-64k"),
    ),
    "single ack": acknowledging(""),
    multi_ack: acknowledging("multi_ack"),
    multi_ack_detailed: acknowledging("multi_ack_detailed"),
    "no-done": { ready: flagged("no-done", ending(`have ${parent}`, FLUSH)) },
    done: {
      missing: ending(),
      twice: ending("done", "done"),
      "with a value": ending("done 1"),
      "before a have": ending("done", `have ${parent}`),
      "after a want": ending(`want ${parent}`, "done"),
    },
  };
}

function v2Only(ground: Ground): Record<string, Variants> {
  const { branch, names, parent } = ground;
  const byName =
    (edit: Edit): Edit =>
    (draft, random) =>
      edit(without(draft, "want"), random);
  const negotiating: Edit = (draft, random) => undone(adding(`have ${parent}`)(draft, random));
  return {
    ...Object.fromEntries(FETCH_FLAGS.map((flag) => [flag, flagVariants(flag)])),
    "want-ref": {
      ...variantsOf(argumentVariants("want-ref", refValues(ground), branch), byName),
      "with a want": setting("want-ref", branch),
      "every ref": byName(setting("want-ref", ...names)),
    },
    "packfile-uris": argumentVariants(
      "packfile-uris",
      { ...named("https", "http,https", ",", "x"), ...TEXTS },
      "https",
    ),
    sections: {
      "waiting for done": flagged("wait-for-done", negotiating),
      "waiting without wants": flagged("wait-for-done", byName(negotiating)),
      "acknowledgments on the side-band": flagged("sideband-all", negotiating),
      "shallow-info on the side-band": flagged("sideband-all", adding("deepen 1")),
      "all of them": (draft) =>
        undone(withLines(without(draft, ...DEPTHS), [`want-ref ${branch}`, `have ${parent}`, "deepen 2"])),
      "no offset deltas": (draft) => without(draft, "ofs-delta"),
    },
  };
}

export function fetchProductions(ground: Ground): Production[] {
  const shared = fetchArguments(ground);
  return [
    ...productionsOf("v2 fetch", { ...shared, ...v2Only(ground) }),
    ...productionsOf("v0 fetch", { ...shared, ...v0Only(ground) }),
  ];
}
