import { GitError } from "@packwire/bytes";
import { CapabilityList, type ProtocolVersion } from "@packwire/capabilities";
import { type HashAlgorithm, isZeroId, type ObjectId, parseHashAlgorithm } from "@packwire/oid";
import type { Packet, PacketReader } from "@packwire/pktline";
import { FLUSH, linesOf, splitWord, unexpected, wireId } from "./lines.ts";

export interface AdvertisedRef {
  /** `.have` stands for a ref of some repository that the server borrows objects from. */
  readonly name: string;
  readonly id: ObjectId;
  /** For an annotated tag: the first object it leads to that is not one. */
  readonly peeled?: ObjectId;
}

/** What a server says first. In v2 that is only its capabilities. */
export interface Advertisement {
  readonly version: ProtocolVersion;
  readonly capabilities: CapabilityList;
  readonly refs: readonly AdvertisedRef[];
  /** The commits whose parents the server does not have. */
  readonly shallow: readonly ObjectId[];
}

const WHERE = "the server's advertisement";

/** Holds the capabilities when there is no ref to hang them on. */
export const NO_REF = "capabilities^{}";

/** The hash that the ids on a connection are in. */
export function hashOf(capabilities: CapabilityList): HashAlgorithm {
  return parseHashAlgorithm(capabilities.get("object-format") ?? "sha1");
}

export function decodeAdvertisement(packets: readonly Packet[]): Advertisement {
  const lines = linesOf(packets, WHERE);
  const stated = /^version (.*)$/s.exec(lines[0] ?? "")?.[1];
  if (stated === "2")
    return { version: 2, capabilities: CapabilityList.parse(lines.slice(1), 2), refs: [], shallow: [] };
  if (stated !== undefined && stated !== "1") throw unexpected(lines[0]!, WHERE);
  const version = stated ? 1 : 0;
  const [first = "", listed = ""] = (lines[version] ?? "").split("\0");
  const capabilities = CapabilityList.parse(listed, version);
  const hash = hashOf(capabilities);

  const refs: AdvertisedRef[] = [];
  const shallow: ObjectId[] = [];
  for (let index = version; index < lines.length; index++) {
    const line = index === version ? first : lines[index]!.split("\0", 1)[0]!;
    const [head, name] = splitWord(line);
    if (name === "") throw unexpected(line, WHERE);
    const id = wireId(head === "shallow" ? name : head, hash);
    const previous = refs.at(-1);
    if (head === "shallow") shallow.push(id);
    else if (name === NO_REF && isZeroId(id)) continue;
    else if (!name.endsWith("^{}")) refs.push({ name, id });
    else if (name === `${previous?.name}^{}`) refs[refs.length - 1] = { ...previous!, peeled: id };
    else throw unexpected(line, WHERE);
  }
  return { version, capabilities, refs, shallow };
}

/** Reads the start of a connection. Over HTTP a `# service=` line may come first, which is skipped. */
export async function readAdvertisement(reader: PacketReader): Promise<Advertisement> {
  const first = await reader.peek();
  if (!first) throw new GitError("protocol", "the server hung up before saying anything");
  const packets = await reader.readSection();
  const isBanner = first.type === "data" && first.payload[0] === 0x23;
  if (!isBanner) return decodeAdvertisement(packets);
  const [banner = ""] = linesOf(packets, WHERE);
  if (!banner.startsWith("# service=")) throw unexpected(banner, WHERE);
  // Some servers have nothing more to say of an empty repository.
  return decodeAdvertisement((await reader.peek()) ? await reader.readSection() : [FLUSH]);
}
