import { GitError, quote } from "@packwire/bytes";
import { formatZone, type Identity, zoneOffset } from "@packwire/object";

type Moment = Pick<Identity, "time" | "zone">;

export function localMoment(date: Date): Moment {
  return { time: Math.floor(date.getTime() / 1000), zone: formatZone(-date.getTimezoneOffset()) };
}

const ZONE = /\s*(?:(?<=[\d\s])(?:Z|UTC|GMT)|([+-]\d\d):?(\d\d)?)$/i;

/** The forms that git documents for `GIT_AUTHOR_DATE`: its own, ISO 8601 and RFC 2822. Without a zone it is local time. */
export function parseDate(text: string): Moment {
  const trimmed = text.trim();
  const found = ZONE.exec(trimmed);
  const body = trimmed.slice(0, found?.index);
  const zone = found && `${found[1] ?? "+00"}${found[2] ?? "00"}`;

  const seconds = /^(?:@(\d+)|(\d{9,}))$/.exec(body);
  let date = new Date(Number.NaN);
  if (seconds) date = new Date(Number(seconds[1] ?? seconds[2]) * 1000);
  else if (/\d:\d\d/.test(body) && /\d{4}/.test(body)) {
    const plain = body.replace(/(?<=\d)T(?=\d)/, " ").replace(/^(\d\d)\.(\d\d)\.(\d{4})/, "$3-$2-$1");
    date = zone ? new Date(Date.parse(`${plain} GMT`) - zoneOffset(zone) * 60_000) : new Date(plain);
  }
  if (!(date.getTime() >= 0)) throw new GitError("invalid-argument", `invalid date format: ${quote(text)}`);
  return { ...localMoment(date), ...(zone && { zone }) };
}

const SECONDS: Readonly<Record<string, number>> = {
  second: 1,
  minute: 60,
  hour: 3600,
  day: 86_400,
  week: 604_800,
};

/** A date as people give it to `--since`: also `2024-01-31` and `2 weeks ago`. As in git, the time of day is now's. */
export function parseLooseDate(text: string, now: Date = new Date()): Date {
  const words = text
    .trim()
    .toLowerCase()
    .replace(/^yesterday$/, "1 day")
    .replace(/^now$/, "0 days");
  const date = new Date(now);
  if (/^(?:\d+[ ._]*(?:second|minute|hour|day|week|month|year)s?[ ._,]*)+(?:ago)?$/.test(words)) {
    for (const [, count, unit = ""] of words.matchAll(
      /(\d+)[ ._]*(second|minute|hour|day|week|month|year)/g,
    )) {
      if (unit in SECONDS) date.setTime(date.getTime() - Number(count) * SECONDS[unit]! * 1000);
      else date.setMonth(date.getMonth() - Number(count) * (unit === "year" ? 12 : 1));
    }
    return date;
  }
  const isDayOnly = /\d{4}/.test(words) && !/:|^@?\d+(?: [+-]\d{4})?$/.test(words);
  return new Date(parseDate(isDayOnly ? `${text} ${now.toTimeString().slice(0, 8)}` : text).time * 1000);
}

/** `parseDate`, or failing that `parseLooseDate` in the local zone. */
export function parseMoment(text: string): Pick<Identity, "time" | "zone"> {
  try {
    return parseDate(text);
  } catch {
    return localMoment(parseLooseDate(text));
  }
}

/** A date before which things expire. `never` is false, and `all` is the end of time. */
export function parseExpiry(text: string): Date | false {
  return /^(?:never|false)$/.test(text)
    ? false
    : /^(?:all|now)$/.test(text)
      ? new Date(8.64e15)
      : parseLooseDate(text);
}
