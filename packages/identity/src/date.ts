import { GitError, quote } from "@packwire/bytes";
import { formatZone, type Moment, zoneOffset } from "./identity.ts";

/** A `Date` in this machine's zone. */
export function localMoment(date: Date): Moment {
  return { time: Math.floor(date.getTime() / 1000), zone: formatZone(-date.getTimezoneOffset()) };
}

const ZONE = /(?<![\s.])[\s.]*(?:(?<=[\d\s])(?:Z|UTC|GMT)|([+-]\d\d):?(\d\d)?)$/i;

/** The forms that git documents for `GIT_AUTHOR_DATE`: its own, ISO 8601 and RFC 2822, where dots may stand for spaces. Without a zone it is local time. */
export function parseDate(text: string): Moment {
  const trimmed = text.trim();
  const found = ZONE.exec(trimmed);
  const body = trimmed.slice(0, found?.index);
  const zone = found && `${found[1] ?? "+00"}${found[2] ?? "00"}`;

  const seconds = /^(?:@(\d+)|(\d{9,}))$/.exec(body);
  let date = new Date(Number.NaN);
  if (seconds) date = new Date(Number(seconds[1] ?? seconds[2]) * 1000);
  else if (/\d:\d\d/.test(body) && /\d{4}/.test(body)) {
    const plain = body
      .replace(/(?<=\d)T(?=\d)/, " ")
      .replace(/^(\d\d)\.(\d\d)\.(\d{4})/, "$3-$2-$1")
      .replace(/(?<!:\d\d)\./g, " ");
    date = zone ? new Date(Date.parse(`${plain} GMT`) - zoneOffset(zone) * 60_000) : new Date(plain);
  }
  if (!(date.getTime() >= 0)) throw new GitError("invalid-argument", `invalid date format: ${quote(text)}`);
  return { ...localMoment(date), ...(zone && { zone }) };
}
