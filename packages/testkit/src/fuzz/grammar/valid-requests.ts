import type { Random } from "../../mutators/random.ts";
import { absentId } from "../known-objects.ts";
import { FLUSH } from "../request.ts";
import type { Survey } from "../survey.ts";
import { type Draft, type Form, withCapabilities, withFlag, withLines, without } from "./draft.ts";
import type { Ground } from "./landmarks.ts";
import { createCommand, newHistory, updateCommand } from "./push-content.ts";
import { LAWFUL_FILTERS, times } from "./values.ts";

export const dialectOf = (form: Form): Draft["dialect"] =>
  form === "push" ? "push" : form === "v0 fetch" ? "v0" : "v2";

/** A request with no arguments, and those of the usual capabilities that are advertised. */
export function emptyDraft(form: Form, { advertised, known }: Pick<Survey, "advertised" | "known">): Draft {
  const dialect = dialectOf(form);
  const usual = {
    v0: ["multi_ack_detailed", "side-band-64k", "ofs-delta"],
    v2: [],
    push: ["report-status", "side-band-64k"],
  }[dialect];
  const capabilities = [...usual, "agent=packwire/fuzz", `object-format=${known.hash}`].filter((word) =>
    advertised[dialect]?.supports(word.split("=")[0]!),
  );
  const after = dialect === "v0" ? ["done"] : [];
  return {
    dialect,
    version: dialect === "v2" ? 2 : 0,
    command: form.replace("v2 ", ""),
    capabilities,
    lines: [],
    after,
  };
}

/** The least that a client would send. */
export function plainDraft(form: Form, ground: Ground, random: Random): Draft {
  const draft = emptyDraft(form, ground);
  if (form === "push") {
    const { id, pack } = newHistory(ground, random);
    return { ...draft, lines: [createCommand(ground, id)], pack };
  }
  const fetch = [`want ${ground.tip}`, ...(ground.isLarge ? [`have ${ground.parent}`] : [])];
  const lines = {
    "v0 fetch": fetch,
    "v2 fetch": ["ofs-delta", ...fetch, "done"],
    "ls-refs": ["peel", "symrefs"],
    "object-info": ["size", `oid ${ground.tip}`],
    "bundle-uri": [],
  };
  return withLines(draft, lines[form]);
}

const some = <Item>(random: Random, items: readonly Item[], oneIn = 2): Item[] =>
  items.filter(() => random.below(oneIn) === 0);

/** Ends a fetch's request without `done`, to see the acknowledgements. */
export function undone(draft: Draft): Draft {
  const open = without(draft, "done");
  return draft.dialect === "v0" ? { ...open, after: [...open.after, FLUSH] } : open;
}

function variedFetch(empty: Draft, ground: Ground, random: Random): Draft {
  const { advertised, known, commits, names, tips } = ground;
  const isV2 = empty.dialect === "v2";
  const offers = (feature: string): boolean =>
    (isV2 ? advertised.v2?.supports("fetch", feature) : advertised.v0?.supports(feature)) ?? false;
  const few = (make: () => string): string[] => [...new Set(times(1 + random.below(3), make))];
  const near = (): string => random.pick(random.below(2) ? commits.slice(0, 6) : commits);
  const lines = random.below(2) ? [`want ${ground.tip}`] : few(() => `want ${random.pick(tips)}`);
  if (isV2 && offers("ref-in-want") && random.below(5) === 0) lines.push(`want-ref ${random.pick(names)}`);
  const have = (): string =>
    random.pick([near(), near(), known.peel(random.pick(tips)), absentId(known.hash, random.below(9))]);
  if (random.below(2) || ground.isLarge) lines.push(...few(() => `have ${have()}`));
  if (offers("filter") && random.below(4) === 0) lines.push(`filter ${random.pick(LAWFUL_FILTERS)}`);
  const flags = some(random, ["thin-pack", "no-progress", "include-tag", "ofs-delta"]).filter(
    (flag) => isV2 || offers(flag),
  );
  if (offers("shallow")) {
    const isShallow = random.below(4) === 0;
    if (isShallow) lines.push(`shallow ${near()}`);
    const kind = random.below(8);
    if (kind < 3)
      lines.push(`deepen ${random.pick([1, 2, 3, 1 + random.below(commits.length + 1), 2 ** 31 - 1])}`);
    if (kind === 0 && isShallow && (isV2 || offers("deepen-relative"))) flags.push("deepen-relative");
    if (kind === 3 && (isV2 || offers("deepen-since")))
      lines.push(`deepen-since ${known.get(near())?.time ?? 1}`);
    if (kind === 4 && (isV2 || offers("deepen-not"))) lines.push(`deepen-not ${random.pick(names)}`);
  }
  if (isV2) flags.push("done", ...some(random, ["sideband-all", "wait-for-done"], 5).filter(offers));
  else {
    const modes = [
      ["multi_ack_detailed", "multi_ack", ""],
      ["side-band-64k", "side-band", ""],
      ["no-done", "", ""],
    ];
    flags.push(...modes.map((choices) => random.pick(choices)).filter(offers));
  }
  const draft = withLines(
    flags.reduce(withFlag, without(empty, "multi_ack_detailed", "side-band-64k", "ofs-delta")),
    lines,
  );
  if (draft.after.length > 1 && !ground.stateless && random.below(2))
    return { ...draft, after: draft.after.toSpliced(1 + random.below(draft.after.length - 1), 0, FLUSH) };
  return (isV2 || ground.stateless) && random.below(4) === 0 ? undone(draft) : draft;
}

function variedPush(empty: Draft, ground: Ground, random: Random): Draft {
  const { id, pack } = newHistory(ground, random, random.pick(["whole", "ofs-delta", "ref-delta", "thin"]));
  const others = [
    createCommand(ground, ground.parent, "second"),
    updateCommand(
      ground,
      random.pick([id, ground.zero, ground.parent]),
      random.pick([ground.tip, ground.tip, ground.root]),
    ),
  ];
  const flags = some(random, ["report-status-v2", "atomic", "quiet", "push-options", "ofs-delta"], 3).filter(
    (flag) => ground.advertised.push?.supports(flag),
  );
  return {
    ...withCapabilities(without(empty, ...some(random, ["side-band-64k"])), ...flags),
    lines: [createCommand(ground, id), ...some(random, others)],
    after: flags.includes("push-options") ? [...some(random, ["a=b", "ci.skip"]), FLUSH] : [],
    pack,
  };
}

/** A request that combines what is advertised at random. */
export function variedDraft(form: Form, ground: Ground, random: Random): Draft {
  const { names, commits, tree, blob, tag, advertised } = ground;
  const extras = some(random, ["session-id=fuzz", "server-option=a"], 6).filter((word) =>
    advertised[dialectOf(form)]?.supports(word.split("=")[0]!),
  );
  const empty = withCapabilities(emptyDraft(form, ground), ...extras);
  const draft: Draft = empty.dialect !== "v2" && random.below(5) === 0 ? { ...empty, version: 1 } : empty;
  if (form === "push") return variedPush(draft, ground, random);
  if (form === "bundle-uri") return draft;
  if (form === "object-info")
    return withLines(draft, [
      "size",
      ...[random.pick(commits), ...some(random, [tree, blob, tag])].map((id) => `oid ${id}`),
    ]);
  if (form !== "ls-refs") return variedFetch(draft, ground, random);
  const prefix = (): string =>
    `ref-prefix ${random.pick(names).slice(0, random.pick([undefined, 1 + random.below(16)]))}`;
  const flags = ["peel", "symrefs", ...(advertised.v2?.supports("ls-refs", "unborn") ? ["unborn"] : [])];
  return withLines(draft, [...some(random, flags), ...times(random.below(4), prefix)]);
}
