import { isValidRefName } from "@packwire/refs";
import { splitPackets } from "../mutators/packets.ts";
import { KEYWORDS } from "./keywords.ts";
import type { KnownObjects } from "./known-objects.ts";
import { type FuzzRequest, isPush, lineOf } from "./request.ts";

const MANY = 30;

function kindOfValue(value: string, known: KnownObjects): string | undefined {
  if (value.length > 250) return "long";
  if (/^[0-9a-f]{40}([0-9a-f]{24})?$/i.test(value)) {
    const type = known.get(value.toLowerCase())?.type ?? (/^0+$/.test(value) ? "zero" : "unknown");
    return type === "commit" ? undefined : type;
  }
  if (/^-\d+$/.test(value)) return "negative";
  if (/^\d+$/.test(value))
    return Number(value) >= 2 ** 31 - 1 ? "huge" : Number(value) === 0 ? "zero" : undefined;
  return /^(blob|tree|object|sparse|combine)\b/.exec(value)?.[1];
}

/** The keywords of a request, and what is unusual about their values. They tell apart faults that look alike. */
export function traitsOf(request: FuzzRequest, known: KnownObjects): string[] {
  const { packets, rest } = splitPackets(request.bytes);
  const traits = new Set<string>(isPush(request) ? ["push"] : []);
  if (rest.length > 0) traits.add(isPush(request) ? "pack" : "unframed bytes");
  if (packets.length > MANY) traits.add("many lines");
  function add(text: string): void {
    const [, keyword = "", value = ""] = /^([^ =]*)[ =]?(.*)$/s.exec(text)!;
    if (!KEYWORDS.has(keyword)) return void traits.add("other text");
    traits.add(keyword === "command" && KEYWORDS.has(value) ? value : keyword);
    const kind = kindOfValue(value, known);
    if (kind) traits.add(`${keyword} (${kind})`);
  }
  for (const line of packets.map(lineOf)) {
    if (typeof line === "number" || line === "") {
      if (line !== 0) traits.add(`000${line || 4}`);
      continue;
    }
    const command = /^\w{40,} (\w{40,}) ([^\0]*)\0?(.*)$/s.exec(line);
    const want = /^(want \S*) (.*)$/s.exec(line);
    if (command) {
      traits.add(/^0+$/.test(command[1]!) ? "delete" : "update");
      if (!isValidRefName(command[2]!)) traits.add("invalid name");
    } else add(want?.[1] ?? line);
    for (const capability of (command?.[3] ?? want?.[2] ?? "").split(" ")) if (capability) add(capability);
  }
  return [...traits];
}
