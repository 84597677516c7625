import { GitError } from "@packwire/bytes";
import { hashObject, idFromBytes } from "@packwire/oid";
import { applyDelta, PackScanner } from "@packwire/packfile";

/** A loop that never ends, as it looks from outside. It tells a test that listens, and gives up if nobody kills it. */
function hang() {
  process.send?.("hang");
  return new Promise(() => setTimeout(() => process.exit(1), 120_000));
}

/** The stream, but with no end. */
async function* endless(stream, isComplete) {
  try {
    yield* stream;
  } catch (error) {
    const isEnd = error.code === "network" || /hung up|ends inside/.test(error.message);
    if (!isEnd || isComplete()) throw error;
  }
  if (!isComplete()) await hang();
}

/** Whether the scanner refused an entry for a size that no allocation could meet. */
const isHuge = ({ message }) =>
  message.includes("size overflows") || Number(/declares (\d+) bytes/.exec(message)?.[1]) >= 2 ** 31;

async function scan(stream, hash, bug) {
  const entries = [];
  let pieces = [];
  const scanner = new PackScanner({
    hash,
    onData: (piece) => pieces.push(Buffer.from(piece)),
    onEntry({ type, offset, baseOffset, baseId }) {
      const base = type === "ofs-delta" ? baseOffset : idFromBytes(baseId);
      entries.push({ type, offset, base, content: Buffer.concat(pieces) });
      pieces = [];
    },
  });
  try {
    for await (const chunk of bug === "early-end" ? endless(stream, () => scanner.done) : stream) {
      if (scanner.write(chunk) < chunk.length)
        throw new GitError("corrupt-pack", "there is more after the pack");
    }
  } catch (error) {
    if (bug === "checksum-unverified" && /does not match its \w+ checksum/.test(error.message))
      return entries;
    if (bug === "declared-size" && isHuge(error)) process.kill(process.pid, "SIGABRT");
    throw error;
  }
  scanner.finish();
  return entries;
}

/** Reads a pack into a map of its objects by their ids. */
export async function readPack(stream, hash, bug) {
  const objects = new Map();
  const byOffset = new Map();
  function resolve({ type, offset, base, content }) {
    let object = { type, content };
    if (type.endsWith("delta")) {
      const source = byOffset.get(base) ?? objects.get(base);
      if (!source) return false;
      object = { type: source.type, content: applyDelta(source.content, content) };
    }
    objects.set(hashObject(object.type, object.content, hash), object);
    byOffset.set(offset, object);
    return true;
  }
  for (let waiting = await scan(stream, hash, bug); waiting.length > 0; ) {
    const left = waiting.filter((entry) => !resolve(entry));
    const isStuck = left.length === waiting.length;
    if (isStuck && bug === "missing-base") await hang();
    if (isStuck || (left.length > 0 && bug === "delta-before-base"))
      throw new GitError("corrupt-pack", `${left.length} deltas have no base`);
    waiting = left;
  }
  return objects;
}
