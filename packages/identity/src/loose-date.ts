import { localMoment, parseDate } from "./date.ts";
import type { Moment } from "./identity.ts";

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
    // Further back than a `Date` goes is before every commit.
    return Number.isNaN(date.getTime()) ? new Date(0) : date;
  }
  const isDayOnly = /\d{4}/.test(words) && !/:|^@?\d+(?: [+-]\d{4})?$/.test(words);
  return new Date(parseDate(isDayOnly ? `${text} ${now.toTimeString().slice(0, 8)}` : text).time * 1000);
}

/** What `git commit --date` takes: `parseDate`, or failing that `parseLooseDate` in the local zone. */
export function parseAuthorDate(text: string): Moment {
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
