import { encodeText, escapeControls } from "@packwire/bytes";
import type { RuleResult } from "../conform/conform.ts";

/** A line of a report for CI: a rule, a finding, or the absence of any. */
export interface Check {
  readonly name: string;
  readonly status: "pass" | "fail" | "skip";
  /** Why it failed or was skipped. */
  readonly message?: string;
  /** More about a failure. */
  readonly lines?: readonly string[];
}

/** XML 1.0 cannot hold controls, lone surrogates, U+FFFE or U+FFFF, even as references. */
const xml = (text: string): string =>
  escapeControls(text)
    .replace(
      /[\p{Cc}\p{Cs}\ufffe\uffff]/gu,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
    )
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** A JUnit XML file with one suite. */
export function encodeJUnit(suite: string, checks: readonly Check[]): Uint8Array {
  const count = (wanted: Check["status"]): number => checks.filter(({ status }) => status === wanted).length;
  const totals = `tests="${checks.length}" failures="${count("fail")}" errors="0"`;
  const cases = checks.map(({ name, status, message = "", lines = [] }) => {
    const start = `    <testcase classname="${xml(suite)}" name="${xml(name)}"`;
    if (status === "pass") return `${start}/>`;
    const body =
      status === "skip"
        ? `<skipped message="${xml(message)}"/>`
        : `<failure message="${xml(message)}">${lines.map(xml).join("\n")}</failure>`;
    return `${start}>\n      ${body}\n    </testcase>`;
  });
  return encodeText(
    [
      '<?xml version="1.0" encoding="UTF-8"?>',
      `<testsuites ${totals}>`,
      `  <testsuite name="${xml(suite)}" ${totals} skipped="${count("skip")}">`,
      ...cases,
      "  </testsuite>",
      "</testsuites>\n",
    ].join("\n"),
  );
}

export function checksOfRules(results: readonly RuleResult[]): Check[] {
  return results.map(({ id, rule, source, status, detail, exchange = [] }) => ({
    name: id,
    status,
    message: detail,
    lines: [`Rule: ${rule} (${source})`, ...exchange],
  }));
}
