import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { Packet } from "@packwire/pktline";
import { FLUSH, keyed, linePackets, linesOf, splitWord, unexpected, wireId } from "../lines.ts";

/** With `report-status-v2`: what the server did in place of what was asked, as when a push opens a review. */
export interface RefRewrite {
  readonly name?: string;
  readonly oldId?: ObjectId;
  readonly newId?: ObjectId;
  readonly forced?: boolean;
}

export interface RefStatus {
  readonly name: string;
  /** Why it was refused. */
  readonly error?: string;
  readonly rewrite?: RefRewrite;
}

/** The server's answer to a push. A ref that was rewritten into several is listed once for each. */
export interface PushReport {
  /** Why the pack was refused. */
  readonly unpackError?: string;
  readonly refs: readonly RefStatus[];
}

const WHERE = "the push report";

export function encodePushReport({ unpackError, refs }: PushReport): Packet[] {
  const lines = refs.flatMap(({ name, error, rewrite = {} }) => [
    error === undefined ? `ok ${name}` : `ng ${name} ${error}`,
    ...keyed("option refname", [rewrite.name]),
    ...keyed("option old-oid", [rewrite.oldId]),
    ...keyed("option new-oid", [rewrite.newId]),
    ...(rewrite.forced ? ["option forced-update"] : []),
  ]);
  return [...linePackets([`unpack ${unpackError ?? "ok"}`, ...lines]), FLUSH];
}

export function decodePushReport(packets: readonly Packet[], hash: HashAlgorithm): PushReport {
  const [first = "", ...lines] = linesOf(packets, WHERE);
  const [keyword, unpack] = splitWord(first);
  if (keyword !== "unpack") throw unexpected(first, WHERE);
  const refs: RefStatus[] = [];
  for (const line of lines) {
    const [verdict, rest] = splitWord(line);
    const [name, detail] = splitWord(rest);
    const last = refs.at(-1);
    if (verdict === "ok") refs.push({ name });
    else if (verdict === "ng") refs.push({ name, error: detail || "failed" });
    else if (verdict === "option" && last)
      refs[refs.length - 1] = { ...last, rewrite: { ...last.rewrite, ...parseOption(name, detail, hash) } };
    else throw unexpected(line, WHERE);
  }
  return unpack === "ok" ? { refs } : { unpackError: unpack, refs };
}

function parseOption(name: string, value: string, hash: HashAlgorithm): RefRewrite {
  if (name === "refname") return { name: value };
  if (name === "old-oid") return { oldId: wireId(value, hash) };
  if (name === "new-oid") return { newId: wireId(value, hash) };
  return name === "forced-update" ? { forced: true } : {};
}
