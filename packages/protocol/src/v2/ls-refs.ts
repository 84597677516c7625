import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { Packet } from "@packwire/pktline";
import { FLUSH, keyed, linePackets, linesOf, splitWord, unexpected, wireId, word } from "../lines.ts";

export interface LsRefsArguments {
  readonly peel?: boolean;
  readonly symrefs?: boolean;
  /** List `HEAD` even if its branch has no commit yet. */
  readonly unborn?: boolean;
  /** Only a hint: a server may list other refs too. */
  readonly prefixes?: readonly string[];
}

export interface ListedRef {
  readonly name: string;
  /** Undefined for an unborn `HEAD`. */
  readonly id: ObjectId | undefined;
  /** For a symbolic ref: the ref it leads to. */
  readonly target?: string;
  /** For an annotated tag: the first object it leads to that is not one. */
  readonly peeled?: ObjectId;
}

const FLAGS = ["peel", "symrefs", "unborn"] as const;

export function encodeLsRefsArguments(request: LsRefsArguments): string[] {
  return [...FLAGS.filter((flag) => request[flag]), ...keyed("ref-prefix", request.prefixes)];
}

export function decodeLsRefsArguments(lines: readonly string[]): LsRefsArguments {
  const flags: Partial<Record<(typeof FLAGS)[number], boolean>> = {};
  const prefixes: string[] = [];
  for (const line of lines) {
    const flag = FLAGS.find((name) => name === line);
    if (flag) flags[flag] = true;
    else if (line.startsWith("ref-prefix ")) prefixes.push(splitWord(line)[1]);
    else throw unexpected(line, "the ls-refs command");
  }
  return prefixes.length > 0 ? { ...flags, prefixes } : flags;
}

export function encodeLsRefsResponse(refs: readonly ListedRef[]): Packet[] {
  const lines = refs.map(
    ({ name, id, target, peeled }) =>
      `${id ?? "unborn"} ${word(name)}${target ? ` symref-target:${word(target)}` : ""}${peeled ? ` peeled:${peeled}` : ""}`,
  );
  return [...linePackets(lines), FLUSH];
}

/** Attributes that are not known are passed over. */
export function decodeLsRefsResponse(packets: readonly Packet[], hash: HashAlgorithm): ListedRef[] {
  return linesOf(packets, "the ref list").map((line) => {
    const [id = "", name, ...attributes] = line.split(" ");
    if (!name) throw unexpected(line, "the ref list");
    const attribute = (label: string): string | undefined =>
      attributes.find((item) => item.startsWith(label))?.slice(label.length);
    const target = attribute("symref-target:");
    const peeled = attribute("peeled:");
    return {
      name,
      id: id === "unborn" ? undefined : wireId(id, hash),
      ...(target && { target }),
      ...(peeled !== undefined && { peeled: wireId(peeled, hash) }),
    };
  });
}
