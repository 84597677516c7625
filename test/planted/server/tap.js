import { isGitError } from "@packwire/bytes";
import { PackScanner } from "@packwire/packfile";
import { MAX_PACKET_LENGTH } from "@packwire/pktline";

// A line has a character for each byte, so a marker, which is its digits after a character that is no byte, is never one.
const MARK = "\u0100";
export const FLUSH = `${MARK}0000`;
export const DELIM = `${MARK}0001`;

export function frame(line) {
  const text = line.startsWith(MARK)
    ? line.slice(MARK.length)
    : (line.length + 4).toString(16).padStart(4, "0") + line;
  return Buffer.from(text, "latin1");
}

/** Shows a bug each delta of a pack, up to the first damage. */
function watchDeltas(bug, call) {
  let pieces = [];
  let scanner = new PackScanner({
    hash: call.store.hash,
    onData: (piece, { type }) => type.endsWith("delta") && pieces.push(Buffer.from(piece)),
    onEntry() {
      if (pieces.length > 0) bug.onDelta(Buffer.concat(pieces), call);
      pieces = [];
    },
  });
  return (chunk) => {
    try {
      if (!scanner?.done) scanner?.write(chunk);
    } catch (error) {
      if (!isGitError(error)) throw error;
      scanner = undefined;
    }
  };
}

/** Passes a client's bytes on, showing a bug each line. From the first that is no packet, they pass as they are. */
export async function* tap(input, bug, call) {
  let held = Buffer.alloc(0);
  let watchRest;
  for await (const chunk of input) {
    held = Buffer.concat([held, chunk]);
    while (!watchRest && held.length >= 4) {
      const digits = held.toString("latin1", 0, 4);
      const length = /^[\da-f]{4}$/i.test(digits) ? Number.parseInt(digits, 16) : 3;
      if (length === 3 || length > MAX_PACKET_LENGTH)
        watchRest = bug.onDelta ? watchDeltas(bug, call) : () => {};
      if (watchRest || held.length < length) break;
      const line = length < 4 ? MARK + digits : held.toString("latin1", 4, length);
      held = held.subarray(Math.max(length, 4));
      for (const read of (await bug.onLine?.(line, call)) ?? [line]) yield frame(read);
      if (line === FLUSH && call.version === 2) call.before = [];
      else call.before.push(line);
    }
    if (!watchRest) continue;
    watchRest(held);
    yield held;
    held = Buffer.alloc(0);
  }
  if (held.length > 4) await bug.onCut?.(call);
  if (held.length > 0) yield held;
}
