import { GitError, quote } from "@packwire/bytes";

/** Who did something and when: `Name <email> 1700000000 +0530`. */
export interface Identity {
  readonly name: string;
  readonly email: string;
  /** Seconds since 1970. */
  readonly time: number;
  /** As written, so that `-0000` stays distinct from `+0000`. */
  readonly zone: string;
  /** The original line, if the fields above would not reproduce it. Ignored once they are changed. */
  readonly raw?: string;
}

/** A time, and the zone of the clock that showed it. */
export type Moment = Pick<Identity, "time" | "zone">;

const PLAIN = /^([^<>\n\0]*[^<>\0\s]) <([^<>\n\0]*)> ([1-9]\d{0,14}) ([+-]\d{4})$/;

/** Never fails: as in git, what cannot be made out is empty, or the start of 1970. */
export function parseIdentity(line: string): Identity {
  const plain = PLAIN.exec(line);
  if (plain) return { name: plain[1]!, email: plain[2]!, time: Number(plain[3]), zone: plain[4]! };
  const open = line.indexOf("<");
  const close = open < 0 ? -1 : line.indexOf(">", open);
  if (close < 0) return { name: "", email: "", time: 0, zone: "+0000", raw: line };
  let nameEnd = open;
  while (nameEnd > 0 && " \t\r".includes(line[nameEnd - 1]!)) nameEnd--;
  const date = /^[ \t]*(\d+)[ \t]*([+-]\d+)?/.exec(line.slice(line.lastIndexOf(">") + 1));
  const identity = {
    name: line.slice(0, nameEnd),
    email: line.slice(open + 1, close),
    time: Number(date?.[1] ?? 0),
    zone: date?.[2] ?? "+0000",
  };
  return !findFault(identity) && join(identity) === line ? identity : { ...identity, raw: line };
}

/** Refuses a name or an email that would run over into the next field or line. */
export function formatIdentity(identity: Identity): string {
  const { raw } = identity;
  if (raw !== undefined && !raw.includes("\n") && join(parseIdentity(raw)) === join(identity)) return raw;
  const fault = findFault(identity);
  if (fault) throw new GitError("invalid-argument", `invalid identity: ${fault}`);
  return join(identity);
}

function join({ name, email, time, zone }: Identity): string {
  return `${name} <${email}> ${time} ${zone}`;
}

function findFault({ name, email, time, zone }: Identity): string | undefined {
  if (/[<>\n\0]/.test(name)) return `the name ${quote(name)} holds <, >, a line feed or NUL`;
  if (/[<>\n\0]/.test(email)) return `the email ${quote(email)} holds <, >, a line feed or NUL`;
  if (!Number.isSafeInteger(time) || time < 0) return `the time ${time} is not a whole number of seconds`;
  if (!/^[+-]\d{4}$/.test(zone)) return `the zone ${quote(String(zone))} is not of the form +HHMM`;
  return undefined;
}

/** A zone as minutes east of UTC. */
export function zoneOffset(zone: string): number {
  const digits = Number(zone);
  return Math.trunc(digits / 100) * 60 + (digits % 100) || 0;
}

/** Minutes east of UTC as a zone. Note that `Date.getTimezoneOffset` counts west. */
export function formatZone(minutes: number): string {
  const distance = Math.abs(Math.round(minutes));
  const digits = Math.floor(distance / 60) * 100 + (distance % 60);
  return `${minutes < 0 ? "-" : "+"}${String(digits).padStart(4, "0")}`;
}
