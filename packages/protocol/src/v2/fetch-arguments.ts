import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { keyed, splitWord, unexpected, wireId } from "../lines.ts";
import { type Trimming, TrimmingReader, trimmingLines } from "../trimming.ts";

export interface FetchArguments extends Trimming {
  readonly wants: readonly ObjectId[];
  /** Refs to send as they are when the pack is made. */
  readonly wantRefs?: readonly string[];
  readonly haves?: readonly ObjectId[];
  /** Ends the negotiation: the server answers with a pack. */
  readonly done?: boolean;
  readonly thinPack?: boolean;
  readonly noProgress?: boolean;
  readonly includeTag?: boolean;
  readonly ofsDelta?: boolean;
  /** `deepen` counts from the client's shallow commits, not from the tips. */
  readonly deepenRelative?: boolean;
  readonly sidebandAll?: boolean;
  readonly waitForDone?: boolean;
  /** The URI schemes by which the client would download part of the answer. Git heeds it only with `sidebandAll`. */
  readonly packfileUris?: readonly string[];
}

const FLAGS = [
  ["thin-pack", "thinPack"],
  ["no-progress", "noProgress"],
  ["include-tag", "includeTag"],
  ["ofs-delta", "ofsDelta"],
  ["deepen-relative", "deepenRelative"],
  ["sideband-all", "sidebandAll"],
  ["wait-for-done", "waitForDone"],
] as const;

export function encodeFetchArguments(request: FetchArguments): string[] {
  return [
    ...FLAGS.flatMap(([line, field]) => (request[field] ? [line] : [])),
    ...trimmingLines(request),
    ...keyed("packfile-uris", [request.packfileUris?.join() || undefined]),
    ...keyed("want", request.wants),
    ...keyed("want-ref", request.wantRefs),
    ...keyed("have", request.haves),
    ...(request.done ? ["done"] : []),
  ];
}

export function decodeFetchArguments(lines: readonly string[], hash: HashAlgorithm): FetchArguments {
  const flags: Partial<Record<(typeof FLAGS)[number][1] | "done", boolean>> = {};
  const wants: ObjectId[] = [];
  const wantRefs: string[] = [];
  const haves: ObjectId[] = [];
  let packfileUris: string[] | undefined;
  const trimming = new TrimmingReader(hash);
  for (const line of lines) {
    const [keyword, argument] = splitWord(line);
    const flag = line === "done" ? line : FLAGS.find(([name]) => name === line)?.[1];
    if (flag) flags[flag] = true;
    else if (keyword === "want") wants.push(wireId(argument, hash));
    else if (keyword === "have") haves.push(wireId(argument, hash));
    else if (keyword === "want-ref") wantRefs.push(argument);
    else if (keyword === "packfile-uris" && !packfileUris) packfileUris = argument.split(",");
    else if (!trimming.take(keyword, argument)) throw unexpected(line, "the fetch command");
  }
  return {
    wants,
    ...(wantRefs.length > 0 && { wantRefs }),
    ...(haves.length > 0 && { haves }),
    ...(packfileUris && { packfileUris }),
    ...flags,
    ...trimming.value,
  };
}
