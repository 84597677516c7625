import { compareText, concatBytes, encodeText } from "@packwire/bytes";
import { writeId } from "@packwire/oid";
import type { DircacheEntry } from "./entry.ts";

// For each path: its name, the octal modes of stages 1 to 3, and an id for each mode that is not 0.

export const STAGES = [1, 2, 3] as const;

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
