import { GitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import { formatZone, type Identity, zoneOffset } from "./identity.ts";

const DAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** In the directives of strftime(3), with `%-d` for a day that is not padded. */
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

interface Style {
  readonly style: string;
  readonly local: boolean;
  /** Text and directives in turn. Undefined for a relative date. */
  readonly parts: readonly string[] | undefined;
}

let lastStyle: Style | undefined;

function parseStyle(style: string): Style {
  const [, name = "", local, custom] = /^([^:]*?)(-local)?(?::(.*))?$/s.exec(
    style === "local" ? "default-local" : style,
  )!;
  if (name === "relative") return { style, local: false, parts: undefined };
  const pattern =
    name === "format" ? custom : Object.hasOwn(STYLES, name) && (STYLES[name + local] ?? STYLES[name]);
  if (typeof pattern !== "string")
    throw new GitError("unsupported", `the date format ${quote(style)} is not supported`);
  return { style, local: local !== undefined, parts: pattern.split(/(%[-:]?.)/s) };
}

/** A time in its own zone, in a style of `git log --date`: `default`, `iso`, `iso-strict`, `rfc`, `short`, `raw`, `unix`, `relative` or `format:`. With `-local` it is in this machine's zone. */
export function formatDate({ time, zone }: Pick<Identity, "time" | "zone">, style = "default"): string {
  if (style !== lastStyle?.style) lastStyle = parseStyle(style);
  const { local, parts } = lastStyle;
  if (!parts) return describeAge(Math.floor(Date.now() / 1000) - time);
  const digits = Number(local ? formatZone(-new Date(time * 1000).getTimezoneOffset()) : zone);
  const offset = `${digits < 0 ? "-" : "+"}${String(Math.abs(digits)).padStart(4, "0")}`;
  const shifted = new Date((time + zoneOffset(offset) * 60) * 1000);
  const date = Number.isNaN(shifted.getTime()) ? new Date(0) : shifted;
  const two = (number: number): string => (number < 10 ? `0${number}` : `${number}`);
  function field(directive: string): string {
    switch (directive) {
      case "%a":
        return DAYS[date.getUTCDay()]!;
      case "%b":
        return MONTHS[date.getUTCMonth()]!;
      case "%A":
        return date.toLocaleString("en", { weekday: "long", timeZone: "UTC" });
      case "%B":
        return date.toLocaleString("en", { month: "long", timeZone: "UTC" });
      case "%Y":
        return `${date.getUTCFullYear()}`;
      case "%y":
        return two(date.getUTCFullYear() % 100);
      case "%m":
        return two(date.getUTCMonth() + 1);
      case "%d":
        return two(date.getUTCDate());
      case "%-d":
        return `${date.getUTCDate()}`;
      case "%e":
        return `${date.getUTCDate()}`.padStart(2);
      case "%H":
        return two(date.getUTCHours());
      case "%M":
        return two(date.getUTCMinutes());
      case "%S":
        return two(date.getUTCSeconds());
      case "%F":
        return `${field("%Y")}-${field("%m")}-${field("%d")}`;
      case "%T":
        return `${field("%H")}:${field("%M")}:${field("%S")}`;
      case "%s":
        return `${time}`;
      case "%z":
        return offset;
      case "%:z":
        return `${offset.slice(0, -2)}:${offset.slice(-2)}`;
      case "%%":
        return "%";
      default:
        throw new GitError("unsupported", `the date directive ${quote(directive)} is not supported`);
    }
  }
  return parts.reduce((text, part, index) => text + (index % 2 ? field(part) : part));
}
