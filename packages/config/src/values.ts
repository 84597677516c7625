import { GitError, quote } from "@packwire/bytes";

const UNITS: Readonly<Record<string, bigint>> = { "": 1n, k: 2n ** 10n, m: 2n ** 20n, g: 2n ** 30n };

/** A decimal, hex or octal number with an optional k, m or g. Undefined if it is none, or passes 64 bits. */
export function parseInteger(value: string | null): bigint | undefined {
  const [, sign, digits, unit] =
    /^\s*([+-]?)(0x[0-9a-f]+|0[0-7]*|[1-9]\d*)([kmg]?)$/i.exec(value ?? "") ?? [];
  if (digits === undefined) return undefined;
  const magnitude = BigInt(digits.replace(/^0(?=\d)/, "0o")) * UNITS[unit!.toLowerCase()]!;
  if (magnitude >= 2n ** 63n) return undefined;
  return sign === "-" ? -magnitude : magnitude;
}

/** Git's booleans: a bare name is true, an empty value false, and so is zero. Undefined if it is none. */
export function parseBoolean(value: string | null): boolean | undefined {
  if (value === null || /^(?:true|yes|on)$/i.test(value)) return true;
  if (/^(?:false|no|off|)$/i.test(value)) return false;
  const number = parseInteger(value);
  return number === undefined ? undefined : number !== 0n;
}

/** Expands a leading `~/`. The prefix `:(optional)` is dropped, which leaves it to the caller that the file may be missing. */
export function expandPath(value: string, home: string | undefined): string {
  const path = value.replace(/^:\(optional\)/, "");
  if (!path.startsWith("~")) return path;
  if (home === undefined || !/^~(?:[/\\]|$)/.test(path)) {
    throw new GitError("invalid-config", `cannot expand the home directory in ${quote(path)}`);
  }
  return home + path.slice(1);
}

/** On any system: a drive and a share count too. */
export function isAbsolute(path: string): boolean {
  return /^(?:\/|[a-z]:[/\\]|\\\\)/i.test(path);
}
