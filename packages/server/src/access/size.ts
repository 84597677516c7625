import { GitError, quote } from "@packwire/bytes";

const UNITS = ["bytes", "KiB", "MiB", "GiB", "TiB"];

/** Reads `500m`, `1.5 GiB` or a number of bytes. Each unit is 1,024 of the last, as in git. `none` is `Infinity`. */
export function parseSize(text: string): number {
  if (/^\s*(?:none|unlimited)\s*$/i.test(text)) return Infinity;
  // With three decimals, the point may be meant to set off thousands.
  const [, scaled, unit = "", bytes] =
    /^\s*(?:(\d{1,15}(?:\.\d\d?)?)\s*([kmgt])(?:i?b)?|(\d{1,15})\s*(?:b|bytes)?)\s*$/i.exec(text) ?? [];
  if (bytes !== undefined) return Number(bytes);
  if (scaled !== undefined)
    return Math.floor(Number(scaled) * 1024 ** ("kmgt".indexOf(unit.toLowerCase()) + 1));
  throw new GitError("invalid-argument", `${quote(text)} is not a size such as 500m, 1.5g or none`);
}

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), UNITS.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(2))} ${UNITS[power]}`;
}
