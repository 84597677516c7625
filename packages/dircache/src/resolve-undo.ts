import { ByteReader, compareText, concatBytes, decodeText, encodeText } from "@packwire/bytes";
import { type HashAlgorithm, idLength, readId, writeId } from "@packwire/oid";
import type { DircacheEntry } from "./entry.ts";

// For each path: its name, the octal modes of stages 1 to 3, and an id for each mode that is not 0.

const STAGES = [1, 2, 3];

export function decodeResolveUndo(data: Uint8Array, hash: HashAlgorithm): DircacheEntry[] {
  const reader = new ByteReader(data, "corrupt-dircache", "the index's record of resolved conflicts");
  const entries: DircacheEntry[] = [];
  while (reader.remaining > 0) {
    const path = decodeText(reader.until(0));
    const modes = STAGES.map(() => decodeText(reader.until(0)));
    for (const [position, digits] of modes.entries()) {
      if (!/^[0-7]{1,6}$/.test(digits)) throw reader.error("has a malformed mode");
      const mode = Number.parseInt(digits, 8);
      if (mode)
        entries.push({ path, mode, id: readId(reader.bytes(idLength(hash)), 0, hash), stage: position + 1 });
    }
  }
  return entries;
}

export function encodeResolveUndo(entries: readonly DircacheEntry[]): Uint8Array {
  const byPath = new Map<string, DircacheEntry[]>();
  for (const entry of entries.toSorted((a, b) => compareText(a.path, b.path) || a.stage! - b.stage!))
    byPath.set(entry.path, [...(byPath.get(entry.path) ?? []), entry]);
  const parts: Uint8Array[] = [];
  for (const [path, stages] of byPath) {
    const modes = STAGES.map((wanted) =>
      (stages.find(({ stage }) => stage === wanted)?.mode ?? 0).toString(8),
    );
    parts.push(encodeText(`${[path, ...modes].join("\0")}\0`));
    for (const { id } of stages) {
      const bytes = new Uint8Array(id.length / 2);
      writeId(id, bytes, 0);
      parts.push(bytes);
    }
  }
  return concatBytes(parts);
}
