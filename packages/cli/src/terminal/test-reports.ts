import { equalBytes, escapeControls } from "@packwire/bytes";
import { LockFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { encodeRecording } from "@packwire/testkit";
import {
  type Check,
  type Coverage,
  checksOfReport,
  encodeJUnit,
  type FuzzReport,
} from "@packwire/testkit/internal";
import type { ClientReport } from "@packwire/testkit/node";
import type { Context } from "../context.ts";
import { jsonLine } from "./json.ts";
import { print } from "./output.ts";

export interface ReportFlags {
  json?: boolean;
  junit?: string;
  output?: string;
}

export async function writeJUnit(
  { fs }: Context,
  { junit }: ReportFlags,
  suite: string,
  checks: readonly Check[],
): Promise<void> {
  if (junit !== undefined) await LockFile.replace(fs, junit, () => encodeJUnit(suite, checks));
}

function describeCoverage(coverage: readonly Coverage[]): string {
  const all = coverage.reduce((sum, { variants }) => sum + variants, 0);
  const sent = all - coverage.reduce((sum, { missed }) => sum + missed.length, 0);
  const unsent = new Map<string, string[]>();
  for (const { name, skipped = "the run ended first" } of coverage.filter((part) => part.sent === 0))
    unsent.set(skipped, [...(unsent.get(skipped) ?? []), name]);
  const parts = coverage.filter((part) => part.sent > 0).length;
  const lines = [...unsent].map(
    ([reason, names]) =>
      `Not sent, as ${reason}: ${names.slice(0, 6).join(", ")}${names.length > 6 ? ` and ${names.length - 6} more` : ""}\n`,
  );
  return `Covered ${parts} of ${coverage.length} productions, and ${sent} of their ${all} variants\n${lines.join("")}`;
}

const numbered = (name: string, index: number): string =>
  index === 0 ? name : name.replace(/(\.json)?$/, `-${index + 1}$1`);

/** The first name from `index` on that holds no other finding. */
async function freeName({ fs }: Context, name: string, index: number, content: Uint8Array): Promise<string> {
  for (let next = index; ; next++) {
    const earlier = await ifExists(fs.readFile(numbered(name, next)));
    if (!earlier || equalBytes(earlier, content)) return numbered(name, next);
  }
}

/** A mistyped path must not cost the results of a long run. */
export async function checkReportPaths({ fs }: Context, { junit, output }: ReportFlags): Promise<void> {
  for (const path of [junit, output]) {
    if (path !== undefined) await (await LockFile.acquire(fs, path)).release();
  }
}

/** Writes each finding to a replay file, prints the report, and gives the exit status. */
export async function reportFuzzing(
  context: Context,
  flags: ReportFlags,
  suite: string,
  report: FuzzReport | ClientReport,
): Promise<number> {
  const { seed, runs, coverage } = report;
  const findings = [];
  for (const [index, found] of report.findings.entries()) {
    const { kind, detail, cause, run, count, exchange } = found;
    const content = "replay" in found ? found.replay : encodeRecording(found.recording);
    const file =
      flags.output === undefined
        ? await freeName(context, `packwire-${kind}-${seed}.json`, index, content)
        : numbered(flags.output, index);
    await LockFile.replace(context.fs, file, () => content);
    findings.push({ kind, detail, cause, run, count, exchange, file });
  }
  await writeJUnit(context, flags, suite, checksOfReport(report));
  if (flags.json) {
    print(jsonLine({ format: "packwire-fuzz", version: 1, seed, runs, findings, coverage }));
  } else {
    const [only] = findings;
    const summary =
      findings.length > 1
        ? `${findings.length} findings`
        : only
          ? `${only.kind === "escape" ? "an" : "a"} ${only.kind}: ${escapeControls(only.detail)}`
          : "no crash and no hang, and no other finding";
    print(`${runs} exchanges with the seed ${seed}: ${summary}\n`);
    for (const { kind, detail, count, exchange, file } of findings) {
      if (findings.length > 1) print(`\n${kind} (${count}×): ${escapeControls(detail)}\n`);
      print(
        `${exchange.map((line) => `  ${line}\n`).join("")}To send it again, use --replay ${escapeControls(file)}\n`,
      );
    }
    if (coverage.length > 0) print(`${findings.length > 0 ? "\n" : ""}${describeCoverage(coverage)}`);
  }
  return findings.length > 0 ? 1 : 0;
}

/** Prints what came of replaying a file, and gives the exit status. */
export async function reportReplay(
  context: Context,
  flags: ReportFlags,
  file: string,
  finding: { kind: string; detail: string } | undefined,
  otherwise: string,
): Promise<number> {
  const message = finding && `${finding.kind}: ${finding.detail}`;
  await writeJUnit(context, flags, "packwire fuzz", [
    { name: file, status: finding ? "fail" : "pass", message },
  ]);
  if (flags.json)
    print(jsonLine({ format: "packwire-fuzz", version: 1, findings: finding ? [{ ...finding, file }] : [] }));
  else print(`${escapeControls(message ?? otherwise)}\n`);
  return finding ? 1 : 0;
}
