import { concatBytes, decodeText, encodeText } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import { MAX_PAYLOAD_LENGTH } from "@packwire/pktline";
import { mutateBytes } from "./bytes.ts";
import { mutatePack } from "./packs.ts";
import type { Random } from "./random.ts";
import { untilChanged } from "./until-changed.ts";

const WORDS = [
  ...[
    "want",
    "have",
    "done",
    "shallow",
    "deepen",
    "deepen-since",
    "deepen-not",
    "deepen-relative",
    "filter",
    "want-ref",
  ],
  ...[
    "command=fetch",
    "command=ls-refs",
    "command=object-info",
    "object-format=sha256",
    "object-format=",
    "ref-prefix",
    "oid",
  ],
  ...[
    "side-band",
    "multi_ack",
    "no-done",
    "push-cert",
    "push-options",
    "atomic",
    "ACK",
    "NAK",
    "ready",
    "packfile",
    "ERR",
  ],
  ...[
    "HEAD",
    "refs/",
    "refs/heads/../x",
    "^{}",
    "tree:0",
    "combine:",
    "blob:limit=",
    "__proto__",
    "%s%n",
    "\0",
    "\n",
    "\udcff",
    "",
  ],
];

/** Splits a stream into its packets, each with its length, and whatever follows the last whole one. */
export function splitPackets(bytes: Uint8Array): { packets: Uint8Array[]; rest: Uint8Array } {
  const packets: Uint8Array[] = [];
  let position = 0;
  for (;;) {
    const digits = decodeText(bytes.subarray(position, position + 4));
    const end = position + Math.max(Number.parseInt(digits, 16), 4);
    if (!/^[0-9a-f]{4}$/i.test(digits) || end > bytes.length)
      return { packets, rest: bytes.subarray(position) };
    packets.push(bytes.subarray(position, end));
    position = end;
  }
}

function framed(payload: Uint8Array, length = Math.min(payload.length, MAX_PAYLOAD_LENGTH) + 4): Uint8Array {
  return concatBytes([
    encodeText((length & 0xffff).toString(16).padStart(4, "0")),
    payload.subarray(0, MAX_PAYLOAD_LENGTH),
  ]);
}

function mutateLine(text: string, random: Random): string {
  const words = text.split(/(?<=[ \0=:])|(?=\n$)/);
  const at = random.below(words.length);
  const [, word = "", separator] = /^(.*?)([ \0=:]?)$/s.exec(words[at] ?? "")!;
  const replacement = random.pick([
    () => random.pick(WORDS),
    () => `${word} ${random.pick(WORDS)}`,
    () => random.pick(["-1", "1e9", "9".repeat(30), String(random.near(1))]),
    () => random.pick([word.toUpperCase(), word.replace(/./g, "0"), word.slice(0, -1), word.padEnd(64, "a")]),
    () => word.repeat(random.pick([2, 100, 5000])),
  ])();
  return words.toSpliced(at, 1, replacement + separator).join("");
}

/**
 * Changes a pkt-line stream: its words, its order, its markers, and now and then its framing. A pack that follows
 * the packets unframed, as in a push, gets its share through `mutatePack`.
 */
export function mutatePackets(bytes: Uint8Array, seed: number, hash: HashAlgorithm = "sha1"): Uint8Array {
  return untilChanged([bytes], seed, (random) => editPackets(bytes, random, hash));
}

function editPackets(bytes: Uint8Array, random: Random, hash: HashAlgorithm): Uint8Array {
  let { packets, rest } = splitPackets(bytes);
  if (decodeText(rest.subarray(0, 4)) === "PACK" && random.below(2))
    return concatBytes([...packets, mutatePack(rest, random.seed(), hash)]);
  for (let edits = 1 + random.below(2); edits > 0; edits--) {
    const at = random.below(packets.length);
    const payload = packets[at]?.subarray(4) ?? new Uint8Array(0);
    const replace = (packet: Uint8Array): Uint8Array[] => packets.toSpliced(at, 1, packet);
    const reword = (): Uint8Array[] => replace(framed(encodeText(mutateLine(decodeText(payload), random))));
    packets = random.pick([
      ...[reword, reword, reword],
      () => random.rearrange(packets),
      () => random.rearrange(packets),
      () => replace(framed(mutateBytes(payload, random.seed()))),
      () => packets.toSpliced(at, 0, encodeText(`000${random.below(5)}`)),
      () =>
        packets.toSpliced(
          at,
          0,
          framed(encodeText(`${random.pick(WORDS)} ${decodeText(payload).split(" ")[1] ?? random.near(1)}`)),
        ),
      () => replace(framed(payload, random.near(payload.length + 4))),
    ])();
  }
  return concatBytes([...packets, rest]);
}
