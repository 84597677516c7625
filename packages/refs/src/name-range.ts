import { compareText, decodeText, encodeText } from "@packwire/bytes";

/** The names from `from` up to, but not including, `to`, in byte order. All of them start with `prefix`. */
export interface NameRange {
  readonly prefix: string;
  readonly from: string;
  readonly to: string;
}

const AFTER_ALL = /* @__PURE__ */ "\udcff".repeat(256);

export function prefixRange(prefix: string): NameRange {
  const bytes = encodeText(prefix);
  const last = bytes.findLastIndex((byte) => byte < 0xff);
  if (last < 0) return { prefix, from: prefix, to: prefix + AFTER_ALL };
  bytes[last]!++;
  return { prefix, from: prefix, to: decodeText(bytes, 0, last + 1) };
}

export function exactRange(name: string): NameRange {
  return { prefix: name, from: name, to: `${name}\0` };
}

export function isInRange(name: string, { from, to }: NameRange): boolean {
  return compareText(from, name) <= 0 && compareText(name, to) < 0;
}

export function overlaps(a: NameRange, b: NameRange): boolean {
  return compareText(a.from, b.to) < 0 && compareText(b.from, a.to) < 0;
}
