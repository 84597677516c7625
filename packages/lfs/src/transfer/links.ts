import type { Action } from "../batch.ts";

/** Git-lfs allows this long for a request to get there. */
const MARGIN_MS = 5000;

/** Whether it is too late to use an action that was asked for at `askedAt`. */
export function hasExpired(
  { expires_in, expires_at }: Omit<Action, "href">,
  askedAt: number,
  now: number = Date.now(),
): boolean {
  const end = expires_in ? askedAt + expires_in * 1000 : Date.parse(expires_at ?? "");
  // A server in Go writes the year 1 for "never". A link that is short-lived from the start still has its first half.
  return (Boolean(expires_in) || end > 0) && now >= end - Math.min(MARGIN_MS, Math.max(end - askedAt, 0) / 2);
}
