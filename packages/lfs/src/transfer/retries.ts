import { isGitError } from "@packwire/bytes";
import { Watchdog } from "@packwire/protocol";
import { refusalOf } from "../session.ts";

export interface RetryOptions {
  /** How often one file, or one batch request, is tried again. Default: 8. */
  maxRetries?: number;
  /** The wait doubles from 250 ms up to this, in milliseconds. Default: 10,000. */
  maxRetryDelay?: number;
  /** The longest `Retry-After` to wait for, in milliseconds. A longer one fails at once. Default: 300,000. */
  maxRetryTime?: number;
  /** How often an upload's `verify` request is made before it counts as failed. Default: 3. */
  maxVerifies?: number;
}

const FIRST_DELAY_MS = 250;
/** These say that the file itself is not wanted, or that there is no room for it. */
const FINAL_STATUSES = [413, 422, 501, 507];

function wasLost(error: unknown, depth = 0): boolean {
  const { code = "", cause } = (error ?? {}) as { code?: string; cause?: unknown };
  return (
    /^(?:ECONNRESET|EPIPE|EAI_AGAIN|UND_ERR_SOCKET)$/.test(code) || (depth < 5 && wasLost(cause, depth + 1))
  );
}

/** Nearly any refusal of a link may pass, since a 403 or a 400 is how storage says that a signature is too old. */
export function transferMayPass(error: unknown): boolean {
  const { status } = refusalOf(error);
  return status
    ? !FINAL_STATUSES.includes(status)
    : isGitError(error, "network") || isGitError(error, "timeout");
}

/** A server that has never answered, and cannot be reached, is not waited for. */
export function batchMayPass(error: unknown, hasAnswered: boolean): boolean {
  const { status } = refusalOf(error);
  if (status) return [429, 500, 502, 503, 504].includes(status);
  return hasAnswered ? transferMayPass(error) : wasLost(error);
}

/** Milliseconds to wait after the `failures`-th failure, or undefined if it is time to give up. */
export function delayAfter(error: unknown, failures: number, options: RetryOptions): number | undefined {
  const { maxRetries = 8, maxRetryDelay = 10_000, maxRetryTime = 300_000 } = options;
  const { retryAfter } = refusalOf(error);
  if (failures > maxRetries || (retryAfter ?? 0) > maxRetryTime) return undefined;
  return retryAfter ?? Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), maxRetryDelay);
}

export async function pause(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  if (milliseconds <= 0) return;
  const watchdog = new Watchdog("", { signal, timeout: 0 });
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await watchdog.wait(
      new Promise((resume) => {
        timer = setTimeout(resume, milliseconds);
      }),
    );
  } finally {
    clearTimeout(timer);
    watchdog.close();
  }
}
