import { zoneOffset } from "./identity.ts";

const DAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
const MONTHS = [
  "January",
  "February",
  "March",
  "April",
  "May",
  "June",
  "July",
  "August",
  "September",
  "October",
  "November",
  "December",
];

const DAY = 86_400;
/** The calendar repeats after 400 years, which lets `Date` stand for years that it cannot hold. */
const ERA = 146_097 * DAY;

/** A time as a clock in some zone shows it. */
export interface WallClock {
  readonly time: number;
  readonly zone: string;
  readonly zoneName: string;
  readonly year: number;
  /** Its UTC fields are the clock's, but for the year. */
  readonly date: Date;
}

/** As in git, a time whose year does not fit in 32 bits is the start of 1970. */
export function wallClock(time: number, zone: string, zoneName = ""): WallClock {
  const shifted = time + zoneOffset(zone) * 60;
  const eras = Math.floor(shifted / ERA);
  const date = new Date((shifted - eras * ERA) * 1000);
  const year = date.getUTCFullYear() + eras * 400;
  return year < 2 ** 31 ? { time, zone, zoneName, year, date } : wallClock(0, "+0000");
}

const dayOfYear = (date: Date): number =>
  Math.floor((date.getTime() - Date.UTC(date.getUTCFullYear(), 0)) / 1000 / DAY);
const sinceMonday = (date: Date): number => (date.getUTCDay() + 6) % 7;
/** An ISO 8601 week belongs to the year of its Thursday. */
const thursdayOf = (date: Date): Date => new Date(date.getTime() + (3 - sinceMonday(date)) * DAY * 1000);
const weekYear = ({ year, date }: WallClock): number =>
  year + thursdayOf(date).getUTCFullYear() - date.getUTCFullYear();

type Field = readonly [read: (clock: WallClock) => string | number, width?: number, fill?: string];

const FIELDS: Readonly<Record<string, Field>> = {
  a: [({ date }) => DAYS[date.getUTCDay()]!.slice(0, 3)],
  A: [({ date }) => DAYS[date.getUTCDay()]!],
  b: [({ date }) => MONTHS[date.getUTCMonth()]!.slice(0, 3)],
  B: [({ date }) => MONTHS[date.getUTCMonth()]!],
  C: [({ year }) => Math.floor(year / 100), 2],
  d: [({ date }) => date.getUTCDate(), 2],
  e: [({ date }) => date.getUTCDate(), 2, " "],
  g: [(clock) => weekYear(clock) % 100, 2],
  G: [weekYear],
  H: [({ date }) => date.getUTCHours(), 2],
  I: [({ date }) => date.getUTCHours() % 12 || 12, 2],
  j: [({ date }) => dayOfYear(date) + 1, 3],
  k: [({ date }) => date.getUTCHours(), 2, " "],
  l: [({ date }) => date.getUTCHours() % 12 || 12, 2, " "],
  m: [({ date }) => date.getUTCMonth() + 1, 2],
  M: [({ date }) => date.getUTCMinutes(), 2],
  n: [() => "\n"],
  p: [({ date }) => (date.getUTCHours() < 12 ? "AM" : "PM")],
  P: [({ date }) => (date.getUTCHours() < 12 ? "am" : "pm")],
  s: [({ time }) => time],
  S: [({ date }) => date.getUTCSeconds(), 2],
  t: [() => "\t"],
  u: [({ date }) => sinceMonday(date) + 1],
  U: [({ date }) => Math.floor((dayOfYear(date) + 7 - date.getUTCDay()) / 7), 2],
  V: [({ date }) => Math.floor(dayOfYear(thursdayOf(date)) / 7) + 1, 2],
  w: [({ date }) => date.getUTCDay()],
  W: [({ date }) => Math.floor((dayOfYear(date) + 7 - sinceMonday(date)) / 7), 2],
  y: [({ year }) => year % 100, 2],
  Y: [({ year }) => year],
  z: [({ zone }) => zone],
  ":z": [({ zone }) => `${zone.slice(0, -2)}:${zone.slice(-2)}`],
  Z: [({ zoneName }) => zoneName],
  "%": [() => "%"],
};

const SHORTHANDS: Readonly<Record<string, string>> = {
  c: "%a %b %e %T %Y",
  D: "%m/%d/%y",
  F: "%Y-%m-%d",
  h: "%b",
  r: "%I:%M:%S %p",
  R: "%H:%M",
  T: "%H:%M:%S",
  x: "%D",
  X: "%T",
};

type Format = (clock: WallClock) => string;

function compileDirective(directive: string): Format {
  const [, flags = "", digits, letter = ""] = /^%([-_0^#]*)(\d*)[EO]?(.*)$/s.exec(directive)!;
  const field: Field | undefined = SHORTHANDS[letter]
    ? [compileStrftime(SHORTHANDS[letter])]
    : FIELDS[letter];
  if (!field) return () => directive;
  const [read, usualWidth = 0, usualFill] = field;
  const width = Math.max(Number(digits), flags.includes("-") ? 0 : usualWidth);
  const fill = /[-_]/.test(flags) ? " " : flags.includes("0") ? "0" : usualFill;
  const isUpper = flags.includes("^") || (flags.includes("#") && /[aAbBh]/.test(letter));
  return (clock) => {
    const value = read(clock);
    const text = String(value).padStart(width, fill ?? (typeof value === "number" ? "0" : " "));
    return isUpper ? text.toUpperCase() : text;
  };
}

/** strftime(3) in the C locale, with GNU's flags and widths, and `%:z`. What is no directive is plain text. */
export function compileStrftime(pattern: string): Format {
  const parts = pattern
    .split(/(%[-_0^#]*\d{0,3}[EO]?(?::z|.))/s)
    .map((part, index) => (index % 2 ? compileDirective(part) : () => part));
  return (clock) => parts.reduce((text, part) => text + part(clock), "");
}
