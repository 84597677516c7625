import { isGitError } from "@packwire/bytes";
import { isOutOfSpace } from "../failures.ts";
import type { RequestLog } from "../options.ts";

/** One word for how a request or a job went: `ok`, `rejected`, an error's code, or `internal`. */
export function outcomeOf({ error, refs }: Pick<RequestLog, "error" | "refs">): string {
  if (isOutOfSpace(error)) return "no-space";
  if (error !== undefined) return isGitError(error) ? error.code : "internal";
  return refs?.some((ref) => ref.error) ? "rejected" : "ok";
}
