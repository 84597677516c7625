import { GitError, quote } from "@packwire/bytes";
import { formatZone, type Moment } from "./identity.ts";
import { compileStrftime, type WallClock, wallClock } from "./strftime.ts";

/** In the directives of strftime(3). */
const STYLES: Readonly<Record<string, string>> = {
  default: "%a %b %-d %T %Y %z",
  "default-local": "%a %b %-d %T %Y",
  iso: "%F %T %z",
  iso8601: "%F %T %z",
  "iso-strict": "%FT%T%:z",
  "iso8601-strict": "%FT%T%:z",
  rfc: "%a, %-d %b %Y %T %z",
  rfc2822: "%a, %-d %b %Y %T %z",
  short: "%F",
  raw: "%s %z",
  unix: "%s",
};

function describeAge(seconds: number): string {
  if (seconds < 0) return "in the future";
  const count = (number: number, unit: string): string => `${number} ${unit}${number === 1 ? "" : "s"}`;
  const rounded = (value: number, divisor: number): number =>
    Math.floor((value + Math.floor(divisor / 2)) / divisor);
  const minutes = rounded(seconds, 60);
  const hours = rounded(minutes, 60);
  const days = rounded(hours, 24);
  if (seconds < 90) return `${count(seconds, "second")} ago`;
  if (minutes < 90) return `${count(minutes, "minute")} ago`;
  if (hours < 36) return `${count(hours, "hour")} ago`;
  if (days < 14) return `${count(days, "day")} ago`;
  if (days < 70) return `${count(rounded(days, 7), "week")} ago`;
  if (days < 365) return `${count(rounded(days, 30), "month")} ago`;
  if (days >= 1825) return `${count(Math.floor((days + 183) / 365), "year")} ago`;
  const months = rounded(days * 24, 730);
  return `${count(Math.floor(months / 12), "year")}${months % 12 ? `, ${count(months % 12, "month")}` : ""} ago`;
}

const now = (): number => Math.floor(Date.now() / 1000);
const localZoneAt = (time: number): string => formatZone(-new Date(time * 1000).getTimezoneOffset() || 0);

/** Leaves out what a reader can take from today's date, and the time of day once the year differs. */
function describeForPeople(clock: WallClock, local: boolean): string {
  const today = wallClock(now(), localZoneAt(now()));
  if (clock.year !== today.year) return compileStrftime("%b %-d %Y")(clock);
  const days =
    clock.date.getUTCMonth() === today.date.getUTCMonth()
      ? today.date.getUTCDate() - clock.date.getUTCDate()
      : -1;
  if (days === 0) return describeAge(today.time - clock.time);
  if (days < 0 || days >= 5) return compileStrftime("%a %b %-d %R")(clock);
  return compileStrftime(local || clock.zone === today.zone ? "%a %R" : "%a %R %z")(clock);
}

function localZoneName(time: number): string {
  const parts = new Intl.DateTimeFormat("en", { timeZoneName: "short" }).formatToParts(
    Math.min(time * 1000, 8e15),
  );
  return parts.find(({ type }) => type === "timeZoneName")?.value ?? "";
}

function compileStyle(style: string): (moment: Moment) => string {
  const [, name = "", suffix = "", custom] = /^([^:]*?)(-local)?(?::(.*))?$/s.exec(
    style === "local" ? "default-local" : style,
  )!;
  const local = suffix !== "";
  if (name === "relative") return ({ time }) => describeAge(now() - time);
  const pattern =
    name === "format" ? custom : Object.hasOwn(STYLES, name) && (STYLES[name + suffix] ?? STYLES[name]);
  const format =
    name === "human"
      ? (clock: WallClock) => describeForPeople(clock, local)
      : typeof pattern === "string" && compileStrftime(pattern);
  if (!format) throw new GitError("unsupported", `the date format ${quote(style)} is not supported`);
  const namesZone = local && custom?.includes("Z");
  return ({ time, zone }) => {
    const digits = Number(local ? localZoneAt(time) : zone);
    const offset = `${digits < 0 ? "-" : "+"}${String(Math.abs(digits)).padStart(4, "0")}`;
    return format(wallClock(time, offset, namesZone ? localZoneName(time) : ""));
  };
}

let last: readonly [style: string, format: (moment: Moment) => string] | undefined;

/** A time in its own zone, in a style of `git log --date`: `default`, `iso`, `iso-strict`, `rfc`, `short`, `raw`, `unix`, `relative`, `human` or `format:`. With `-local` it is in this machine's zone. */
export function formatDate({ time, zone }: Moment, style = "default"): string {
  if (style !== last?.[0]) last = [style, compileStyle(style)];
  return last[1]({ time, zone });
}
