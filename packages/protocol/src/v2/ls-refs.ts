import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { Packet } from "@packwire/pktline";
import { keyed, linesOf, unexpected, wireId } from "../lines.ts";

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

export const LS_REFS_FLAGS = ["peel", "symrefs", "unborn"] as const;

export function encodeLsRefsArguments(request: LsRefsArguments): string[] {
  return [...LS_REFS_FLAGS.filter((flag) => request[flag]), ...keyed("ref-prefix", request.prefixes)];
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
