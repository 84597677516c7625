import type { ByteStream } from "@packwire/bytes";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { Packet } from "@packwire/pktline";
import { LineEncoder } from "../line-encoder.ts";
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

function lineOf({ name, id, target, peeled }: ListedRef): string {
  const line = `${id ?? "unborn"} ${word(name)}`;
  if (!target && !peeled) return line;
  return `${line}${target ? ` symref-target:${word(target)}` : ""}${peeled ? ` peeled:${peeled}` : ""}`;
}

export function encodeLsRefsResponse(refs: readonly ListedRef[]): Packet[] {
  return [...linePackets(refs.map(lineOf)), FLUSH];
}

/** The bytes of `encodeLsRefsResponse`, for refs that come a batch at a time. */
export async function* streamLsRefsResponse(batches: AsyncIterable<readonly ListedRef[]>): ByteStream {
  const encoder = new LineEncoder();
  for await (const refs of batches) {
    encoder.add(refs.map(lineOf));
    if (encoder.isFull) yield encoder.take();
  }
  yield encoder.finish();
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
