import { type Problem, symptomOf } from "../../campaign/campaign.ts";

/**
 * - `crash`: an HTTP 500, an abnormal exit, a server that no longer answers, or a reply that stops short.
 * - `hang`: no end to the reply within the timeout.
 * - `violation`: a reply that the protocol rules out.
 * - `difference`: an outcome other than the reference's.
 */
export type FindingKind = "crash" | "hang" | "violation" | "difference";
export type ServerProblem = Problem<FindingKind>;

/** What many faults could lead to. `symptom` says it in general, and `particulars` for this case. */
export const vague = (kind: FindingKind, symptom: string, particulars?: string): ServerProblem => ({
  kind,
  symptom,
  detail: particulars ? `${symptom}: ${particulars}` : symptom,
  isVague: true,
});

/** A reply that breaks the rule in `complaint`. */
export const violation = (complaint: string, particulars?: string): ServerProblem => ({
  ...vague("violation", complaint, particulars),
  isVague: false,
});

/** A refusal, told apart from others by its reason. */
export const refusal = (kind: FindingKind, complaint: string, reason: string): ServerProblem => ({
  ...vague(kind, complaint, reason),
  symptom: `${complaint}: ${symptomOf(reason)}`,
});
