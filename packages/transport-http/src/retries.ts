import type { Watchdog } from "@packwire/protocol";
import type { HttpResponse } from "./exchange/exchange.ts";
import type { HttpTransportOptions } from "./options.ts";

const PASSING_STATUSES = [429, 502, 503, 504];
const FIRST_DELAY_MS = 250;

/** Whether a connection was lost, as when the server has just closed an idle one. One that was never made is not tried again. */
function wasLost(error: unknown): boolean {
  for (let cause = error, depth = 0; cause instanceof Error && depth < 5; cause = cause.cause, depth++) {
    if (/^(?:ECONNRESET|EPIPE|EAI_AGAIN|UND_ERR_SOCKET)$/.test((cause as { code?: string }).code ?? ""))
      return true;
  }
  return false;
}

/** In milliseconds, from either a number of seconds or a date. */
export function requestedDelay(response: HttpResponse): number | undefined {
  const value = response.header("retry-after")?.trim() ?? "";
  const delay = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return Number.isNaN(delay) ? undefined : Math.max(delay, 0);
}

/** Sends a request that is safe to repeat, until the answer is not a passing failure. */
export async function withRetries(
  send: () => Promise<HttpResponse>,
  watchdog: Watchdog,
  options: HttpTransportOptions,
): Promise<HttpResponse> {
  const { maxRetries = 3, maxRetryDelay = 60_000 } = options;
  for (let retry = 0; ; retry++) {
    let delay = Math.min(FIRST_DELAY_MS * 2 ** retry * (0.5 + Math.random()), maxRetryDelay);
    try {
      const response = await send();
      delay = requestedDelay(response) ?? (response.status === 429 ? options.retryAfter : undefined) ?? delay;
      if (!PASSING_STATUSES.includes(response.status) || retry >= maxRetries || delay > maxRetryDelay)
        return response;
      response.discard();
    } catch (error) {
      if (retry >= maxRetries || watchdog.signal.aborted || !wasLost(error)) throw error;
    }
    let timer: ReturnType<typeof setTimeout> | undefined;
    const waiting = new Promise((resume) => {
      timer = setTimeout(resume, delay);
    });
    await watchdog.paused(waiting).finally(() => clearTimeout(timer));
  }
}
