import { craftPack } from "../../pack-builder.ts";
import { PUSH_CAPABILITIES } from "../keywords.ts";
import { FLUSH } from "../request.ts";
import { commonVariants } from "./commands.ts";
import {
  type Edit,
  type Production,
  productionsOf,
  type Variants,
  variantsOf,
  withCapabilities,
  without,
} from "./draft.ts";
import type { Ground } from "./landmarks.ts";
import { createCommand, IDENTITY, SCRATCH, SCRATCH_BRANCH, updateCommand } from "./push-content.ts";
import { packVariants } from "./push-packs.ts";
import { idValues, oddNames, TEXTS, times } from "./values.ts";

function certificates({ advertised }: Ground): Variants {
  const nonce = advertised.push?.get("push-cert") ? "1-0" : "none";
  const signature = ["-----BEGIN PGP SIGNATURE-----", "AAAA", "-----END PGP SIGNATURE-----"];
  const header = ["certificate version 0.1", `pusher ${IDENTITY}`, "pushee packwire-fuzz", `nonce ${nonce}`];
  const changes: Record<string, (lines: string[]) => string[]> = {
    plain: (lines) => lines,
    "without an end": (lines) => lines.slice(0, -1),
    empty: (lines) => lines.slice(-1),
    "without a blank line": (lines) => lines.filter(Boolean),
    unsigned: (lines) => lines.filter((line) => !signature.includes(line)),
    "without a nonce": (lines) => lines.toSpliced(3, 1),
    "of another version": (lines) => lines.with(0, "certificate version 9"),
    "with an option that is not sent": (lines) => lines.toSpliced(4, 0, "push-option a=b"),
    "and a plain command": (lines) => [...lines, lines[5]!],
  };
  return variantsOf(changes, (change) => (draft) => ({
    ...draft,
    lines: ["push-cert", ...change([...header, "", ...draft.lines, ...signature, "push-cert-end"])],
  }));
}

export function pushProductions(ground: Ground): Production[] {
  const { tip, parent, root, zero, absent, blob, known } = ground;
  /** Commands about objects that the server has. */
  const commanding =
    (...lines: string[]): Edit =>
    (draft) => ({
      ...draft,
      lines,
      pack: lines.every((line) => line.split(" ")[1] === zero) ? undefined : craftPack([], known.hash),
    });
  const atomic =
    (edit: Edit): Edit =>
    (draft, random) =>
      withCapabilities(edit(draft, random), "atomic");
  const options =
    (...lines: string[]): Edit =>
    (draft) => ({ ...withCapabilities(draft, "push-options"), after: [...lines, FLUSH] });
  const [good, stale, deletion] = [
    createCommand(ground, tip),
    updateCommand(ground, parent, root),
    updateCommand(ground, zero),
  ];
  const lists = {
    "good, then stale": [good, stale],
    "two good": [good, createCommand(ground, parent, "second")],
    "good, then an unknown id": [good, createCommand(ground, absent, "second")],
    "good, then an invalid name": [good, createCommand(ground, tip, "a..b")],
    "stale, then good": [stale, good],
    "a deletion and a creation": [deletion, good],
    "one ref twice": [good, createCommand(ground, parent)],
    "a ref and one below it": [good, createCommand(ground, tip, "new/below")],
  };
  return productionsOf("push", {
    command: {
      creation: (draft) => draft,
      update: (draft) => ({ ...draft, lines: [updateCommand(ground, draft.lines[0]!.split(" ")[1]!)] }),
      deletion: commanding(deletion),
      "a stale update": commanding(stale),
      "a stale deletion": commanding(updateCommand(ground, zero, parent)),
      "creating what exists": commanding(updateCommand(ground, parent, zero)),
      rewinding: commanding(updateCommand(ground, parent)),
      "updating what does not exist": commanding(`${tip} ${parent} ${SCRATCH}new`),
      "deleting what does not exist": commanding(`${tip} ${zero} ${SCRATCH}new`),
      "no change": commanding(updateCommand(ground, tip)),
      "below a ref": commanding(`${zero} ${tip} ${SCRATCH_BRANCH}/below`),
      "above a ref": commanding(`${zero} ${tip} ${SCRATCH.slice(0, -1)}`),
      "a tag of a blob": commanding(`${zero} ${blob} refs/tags/packwire-fuzz`),
      "a deletion with a pack": (draft) => ({ ...draft, lines: [deletion] }),
      "without a name": commanding(`${zero} ${tip}`),
      "100 of them": commanding(...times(100, (number) => createCommand(ground, tip, `n${number}`))),
      "version 1": (draft) => ({ ...draft, version: 1 }),
    },
    "command-list": variantsOf(lists, (lines) => commanding(...lines)),
    atomic: variantsOf(lists, (lines) => atomic(commanding(...lines))),
    "new-id": variantsOf(idValues(ground), (id) => commanding(createCommand(ground, id))),
    "old-id": variantsOf(idValues(ground), (id) => commanding(updateCommand(ground, parent, id))),
    name: variantsOf(
      { ...oddNames(SCRATCH), "outside refs/": "PACKWIRE_FUZZ", "one level": "refs/packwire-fuzz" },
      (name) => commanding(`${zero} ${tip} ${name}`),
    ),
    shallow: variantsOf(idValues(ground), (id) => (draft) => ({
      ...draft,
      lines: [`shallow ${id}`, ...draft.lines],
    })),
    "push-option": {
      ...variantsOf(TEXTS, (text) => options(text)),
      none: options(),
      many: options(...times(1100, (number) => `option${number}`)),
      "without their flush": (draft) => ({ ...withCapabilities(draft, "push-options"), after: ["a=b"] }),
      "without the capability": (draft) => ({ ...without(draft, "push-options"), after: ["a=b", FLUSH] }),
      "with a deletion": (draft, random) => options("a=b")(commanding(deletion)(draft, random), random),
    },
    "push-cert": certificates(ground),
    report: {
      "without a side-band": (draft) => without(draft, "side-band-64k"),
      none: (draft) => without(draft, "report-status", "report-status-v2"),
      "v2 alone": (draft) => withCapabilities(without(draft, "report-status"), "report-status-v2"),
      "of a refusal without a side-band": (draft, random) =>
        without(commanding(stale)(draft, random), "side-band-64k"),
    },
    capability: Object.fromEntries(
      PUSH_CAPABILITIES.map((flag): [string, Edit] => [
        flag,
        (draft) => withCapabilities(draft, flag),
      ]).filter(([flag]) => flag !== "push-options"),
    ),
    ...commonVariants(ground, 3),
    ...packVariants(ground),
  });
}
