import { decodeText, type GitError, quote } from "@packwire/bytes";
import { symptomOf } from "../../campaign/campaign.ts";
import type { Intent } from "../intent.ts";
import { type Reply, textLines } from "../reply.ts";
import type { Outcome } from "../tested-server.ts";
import { refusal, type ServerProblem, vague, violation } from "./problem.ts";

/** Git dies with 128, and of a closed pipe with 141. Many programs use 1, but an uncaught exception also prints a stack. */
const ORDERLY_EXITS = [1, 128, 141];
const STACK = /^\s+at .*:\d+|^Traceback|panicked at|Sanitizer/m;
/** A longer request may be over a server's limits, or be lost in part when the server hangs up. */
const MODEST_BYTES = 2048;

const causeOf = (error?: GitError): { status?: number | string; stderr?: string } => error?.cause ?? {};

/** The line that names a program's fault, and the place where it happened. */
function readStderr(stderr: string): { headline?: string; place?: string } {
  const headline = stderr
    .match(/^(?:\S*(?:Error|Exception)\b|BUG:|panic|.*(?:panicked at|Sanitizer|Assertion)).*/gm)
    ?.at(-1);
  const python = stderr.match(/^\s+File ".*", line \d+/gm)?.at(-1);
  const frame = python ?? /^\s+at (?!.*\bnode:).*:\d+/m.exec(stderr)?.[0];
  return { headline, place: frame && /[^/\\]*$/.exec(frame.trim())![0].replace('"', "") };
}

/** A hang, or a crash that the transport or the server itself reports. */
export function judgeExit({ error, reply }: Outcome): ServerProblem | undefined {
  if (error?.code === "timeout") return { ...vague("hang", "no end to the reply"), detail: error.message };
  const { status, stderr = "" } = causeOf(error);
  if (error && status !== undefined && error.code === "remote") {
    if (
      ORDERLY_EXITS.includes(Number(status)) &&
      !STACK.test(stderr) &&
      !/internal server error/.test(stderr)
    )
      return undefined;
    const { headline, place } = readStderr(stderr);
    if (!headline) return { ...vague("crash", `exit status ${status}`), detail: error.message };
    const detail = `the remote end exited with ${status}: ${quote(headline)}`;
    // With a place to go by, the message is left out, as it may hold the request's own text.
    return {
      kind: "crash",
      detail,
      symptom: place ? `${/^\w*/.exec(headline)![0]} at ${place}` : symptomOf(headline),
    };
  }
  // In this process, the server reports a fault of its own as `io`.
  if (error && (status === 500 || error.code === "io" || /internal server error/.test(error.message)))
    return { ...vague("crash", status === 500 ? "HTTP 500" : "an internal error"), detail: error.message };
  if (/internal server error/i.test(decodeText(reply.subarray(-300))))
    return vague("crash", "the server reported an internal error");
  return undefined;
}

/** The server's reason for refusing, from the wire or else from its exit or its HTTP status. */
export function reasonOf({ error }: Outcome, reply: Reply | undefined): string | undefined {
  if (reply?.error !== undefined) return quote(reply.error);
  return causeOf(error).status === undefined ? undefined : error?.message;
}

/** Whether a reply has come to its proper end. Only the wire counts, since not every transport has an exit status. */
export function isComplete({ dialect }: Outcome, intent: Intent, reply: Reply | undefined): boolean {
  if (!reply || reply.error !== undefined || reply.isCut || reply.garbled) return false;
  const lines = textLines(reply);
  if (reply.pack) return reply.pack.state !== "short" && (reply.longest === 0 || reply.endsInFlush);
  if (dialect === "v2") return reply.endsInFlush && !lines.includes("packfile");
  if (dialect === "v0")
    return (
      intent.standing !== "malformed" && !intent.has("done") && /^(NAK|ACK \w+)$/.test(lines.at(-1) ?? "")
    );
  const wantsReport = intent.has("report-status") || intent.has("report-status-v2");
  return lines.length > 0 ? reply.endsInFlush : intent.standing !== "malformed" && !wantsReport;
}

export const isModest = ({ request }: Outcome): boolean => request.bytes.length <= MODEST_BYTES;

/** A socket that is closed with input unread is reset, and that can lose any part of the reply. */
export function mayBeLost({ isProgram, stateless, intents: [first, second] }: Outcome): boolean {
  return (
    !isProgram && !stateless && first!.standing === "malformed" && (!first!.isWhole || second !== undefined)
  );
}

/** Nothing at all came back, and no reset of the connection can have lost it. */
export const isSilent = (outcome: Outcome): boolean =>
  outcome.reply.length === 0 && isModest(outcome) && !outcome.error && !mayBeLost(outcome);

/** A reply that stops short or is garbled, and a lawful request that is not served. */
export function judgeEnding(
  outcome: Outcome,
  intent: Intent,
  reply: Reply | undefined,
): ServerProblem | undefined {
  if (reply?.garbled) return violation("the reply is not pkt-lines", reply.garbled);
  if (isComplete(outcome, intent, reply)) return undefined;
  const reason = reasonOf(outcome, reply);
  const isLawful = intent.standing === "lawful";
  if (reason !== undefined) {
    // Servers have their own rules for pushes, the size of requests and the kinds of filter.
    const mayRefuse =
      !isLawful ||
      intent.command === "push" ||
      !isModest(outcome) ||
      intent.all("filter").some((filter) => !filter.startsWith("blob:"));
    return mayRefuse ? undefined : refusal("violation", "a lawful request was refused", reason);
  }
  if (mayBeLost(outcome)) return undefined;
  const lost = outcome.error?.message;
  if (reply?.pack?.state === "short" || (reply?.isCut && isModest(outcome)))
    return vague("crash", "the server hung up in the middle of its reply", lost);
  if (isLawful) return vague("crash", "the server hung up on a lawful request without a reason", lost);
  if (outcome.survey.explains && isSilent(outcome) && intent.isWhole)
    return vague("crash", "the server hung up without a word, though it explains its other refusals");
  return undefined;
}
