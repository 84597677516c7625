import type { Recording } from "../transports/recording.ts";
import type { Check } from "./junit.ts";

/** One fault, however many cases showed it. */
export interface Finding<Kind extends string = string> {
  readonly kind: Kind;
  readonly detail: string;
  /** Names the fault. It is the same from run to run. */
  readonly cause: string;
  /** The number of the first exchange that showed it, and how many did. */
  readonly run: number;
  readonly count: number;
  /** The smallest case that was found to show it, as lines that are safe to print and as a recording. */
  readonly exchange: readonly string[];
  readonly recording: Recording;
}

/** One part of the grammar, or one kind of damage. */
export interface Coverage {
  readonly name: string;
  /** How many exchanges had it. */
  readonly sent: number;
  /** Its variants that no exchange had. */
  readonly missed: readonly string[];
  /** How many variants it has. */
  readonly variants: number;
  /** Why none could be sent. */
  readonly skipped?: string;
}

export interface FuzzReport<Kind extends string = string> {
  readonly seed: number;
  readonly runs: number;
  readonly findings: readonly Finding<Kind>[];
  readonly coverage: readonly Coverage[];
}

/** A failure for each finding, or else one pass; and a skip for each part that was never sent. */
export function checksOfReport(
  report: Omit<FuzzReport, "findings"> & { findings: readonly Omit<Finding, "recording">[] },
): Check[] {
  const { seed, runs, findings, coverage } = report;
  const failures = findings.map(
    ({ cause, detail, count, exchange }): Check => ({
      name: cause,
      status: "fail",
      message: detail,
      lines: [`${count} of ${runs} exchanges with the seed ${seed}`, ...exchange],
    }),
  );
  const unsent = coverage
    .filter(({ sent }) => sent === 0)
    .map(({ name, skipped }): Check => ({ name, status: "skip", message: skipped ?? "the run ended first" }));
  return [
    ...(failures.length > 0 ? failures : [{ name: "no findings", status: "pass" as const }]),
    ...unsent,
  ];
}
