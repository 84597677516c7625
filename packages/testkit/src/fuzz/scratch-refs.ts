import type { CapabilityList } from "@packwire/capabilities";
import { zeroId } from "@packwire/oid";
import { hashOf } from "@packwire/protocol";
import { craftPack } from "../pack-builder.ts";
import { type Endpoint, exchange } from "./exchange.ts";
import { encodeDraft } from "./grammar/draft.ts";
import { refsIn } from "./surveyor.ts";

export type Refs = ReadonlyMap<string, string>;

const RECEIVER = { service: "git-receive-pack", version: 0 } as const;

export const differingNames = (a: Refs, b: Refs): string[] =>
  [...new Set([...a.keys(), ...b.keys()])].filter((name) => a.get(name) !== b.get(name));

/** The refs as a pusher sees them, or undefined if the server does not answer. */
export async function readRefs(endpoint: Endpoint, timeout: number): Promise<Refs | undefined> {
  const { advertisement } = await exchange(endpoint, RECEIVER, timeout);
  return advertisement && refsIn(advertisement);
}

/** Pushes `names` from their values in `from` to those in `to`, and gives the refs as they are afterwards. */
export async function moveRefs(
  endpoint: Endpoint,
  advertised: CapabilityList,
  { names, from, to }: { names: readonly string[]; from: Refs; to: Refs },
  timeout: number,
): Promise<Refs> {
  if (names.length === 0) return from;
  const hash = hashOf(advertised);
  const capabilities = [
    "report-status",
    ...(advertised.supports("object-format") ? [`object-format=${hash}`] : []),
  ];
  // Deletions go first, as one may be in the way of a ref that comes back.
  for (const keeps of [false, true]) {
    const lines = names
      .filter((name) => to.has(name) === keeps)
      .map((name) => `${from.get(name) ?? zeroId(hash)} ${to.get(name) ?? zeroId(hash)} ${name}`);
    const pack = keeps ? craftPack([], hash) : undefined;
    const request = encodeDraft({ dialect: "push", version: 0, capabilities, lines, after: [], pack });
    if (lines.length > 0) await exchange(endpoint, request, timeout);
  }
  return (await readRefs(endpoint, timeout)) ?? from;
}
