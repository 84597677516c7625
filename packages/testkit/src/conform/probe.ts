import { type ByteStream, encodeText, GitError, isGitError } from "@packwire/bytes";
import type { ProtocolVersion } from "@packwire/capabilities";
import type { Session, SessionOptions } from "@packwire/client";
import { type HashAlgorithm, hashObject, IdSet, idLength, type ObjectId } from "@packwire/oid";
import { type EntryType, indexPack, type PackLink, PackScanner } from "@packwire/packfile";
import { type Packet, packetText } from "@packwire/pktline";
import type { ServiceName } from "@packwire/protocol";

/** One rule of the protocol. `check` throws if it is broken. */
export interface Rule {
  readonly id: string;
  /** The page and section that state it. */
  readonly source: string;
  readonly text: string;
  check(probe: Probe): Promise<void>;
}

/** Ends a check that does not apply to this server or this repository. */
export class Skip extends Error {}

export function demand(condition: unknown, complaint: string): asserts condition {
  if (!condition) throw new GitError("protocol", complaint);
}

export function assume(condition: unknown, reason: string): asserts condition {
  if (!condition) throw new Skip(reason);
}

/** What was in a pack. */
export interface PackSummary {
  readonly ids: IdSet;
  /** How many entries there are of each type. A delta counts as its own type. */
  readonly counts: Partial<Record<EntryType, number>>;
  readonly externalLinks: readonly PackLink[];
}

const KEPT_PACKETS = 200;

/** One check's connections to the server, and the packets that passed. */
export class Probe {
  readonly packets: { readonly direction: "sent" | "received"; readonly packet: Packet }[] = [];
  /** Of what was received: the longest packet, and whether any was progress. */
  longest = 0;
  sawProgress = false;
  readonly #connect: (options: SessionOptions) => Promise<Session>;
  #session: Session | undefined;

  constructor(connect: (options: SessionOptions) => Promise<Session>) {
    this.#connect = connect;
  }

  /**
   * Closes the last session first, since a server may attend to one connection at a time. A v2 check is skipped if
   * the server answers in v0, as it may.
   */
  async open(
    version: ProtocolVersion,
    service: ServiceName = "git-upload-pack",
    onLine?: (line: string) => void,
  ): Promise<Session> {
    await this.close();
    const session = await this.#connect({
      version,
      service,
      onPacket: (packet, direction) => {
        if (this.packets.length === KEPT_PACKETS) this.packets.splice(KEPT_PACKETS / 2, 1);
        this.packets.push({ direction, packet });
        if (direction === "sent" || packet.type !== "data") return;
        this.longest = Math.max(this.longest, packet.payload.length + 4);
        this.sawProgress ||= packet.payload[0] === 2;
        onLine?.(packetText(packet));
      },
    });
    this.#session = session;
    assume(version !== 2 || session.advertisement.version === 2, "the server does not speak v2");
    return session;
  }

  /** A session, and a branch's commit. */
  async openAtTip(version: ProtocolVersion, service?: ServiceName): Promise<[Session, ObjectId]> {
    const session = await this.open(version, service);
    const tip = (await session.listRefs(["refs/heads/"]))[0]?.id;
    assume(tip, "the repository has no branch");
    return [session, tip];
  }

  async close(): Promise<void> {
    const session = this.#session;
    this.#session = undefined;
    await session?.close();
  }
}

/** An id that no repository has. */
export const absentId = ({ hash }: Session, salt = ""): ObjectId =>
  hashObject("commit", encodeText(`absent${salt}`), hash);

/** Checks a whole pack, and says what was in it. */
export async function summarize(
  stream: ByteStream,
  hash: HashAlgorithm,
  shallow: readonly ObjectId[] = [],
): Promise<PackSummary> {
  const counts: PackSummary["counts"] = {};
  const scanner = new PackScanner({
    hash,
    onEntry: ({ type }) => {
      counts[type] = (counts[type] ?? 0) + 1;
    },
  });
  async function* counted(): ByteStream {
    for await (const chunk of stream) {
      scanner.write(chunk);
      yield chunk;
    }
  }
  const pack = await indexPack(counted(), { hash, checks: { links: true, shallow } }).finally(() =>
    scanner.close(),
  );
  const ids = new IdSet(hash);
  for (let entry = 0; entry < pack.count; entry++) ids.addAt(pack.ids, entry * idLength(hash));
  return { ids, counts, externalLinks: pack.externalLinks };
}

export function demandComplete({ ids, externalLinks: [link] }: PackSummary, tip: ObjectId): void {
  demand(ids.has(tip), `the pack lacks the wanted ${tip}`);
  demand(!link, `the pack lacks the ${link?.type} ${link?.id}`);
}

/** Expects the server to refuse in any way: with an error, or by hanging up. To go silent is not one. */
export async function demandRefusal(attempt: () => Promise<unknown>, complaint: string): Promise<void> {
  const error: unknown = await attempt().then(
    () => undefined,
    (reason) => reason,
  );
  if (error instanceof Skip || isGitError(error, "aborted", "timeout")) throw error;
  demand(error, complaint);
}
