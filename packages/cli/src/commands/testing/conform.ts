import { escapeControls } from "@packwire/bytes";
import { conform, type RuleResult } from "@packwire/testkit";
import { checksOfRules } from "@packwire/testkit/internal";
import { conformClient } from "@packwire/testkit/node";
import type { Context } from "../../context.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { type ClientFlags, clientOf, withClientFlag } from "../../remotes/test-client.ts";
import { openTarget, withTargetFlags } from "../../remotes/test-target.ts";
import { jsonLine } from "../../terminal/json.ts";
import { flush, print } from "../../terminal/output.ts";
import { checkReportPaths, type ReportFlags, writeJUnit } from "../../terminal/test-reports.ts";

const command = withClientFlag(
  withTargetFlags(describe("conform", "[<options>] (<url or command> | --client <command>)")),
)
  .option("--json", "print a line of JSON for each rule")
  .option("--junit <file>", "write the results as JUnit XML too");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, [target]] = parse<ClientFlags & ReportFlags>(command, args, 0, 1);
  await checkReportPaths(context, flags);
  const client = clientOf(flags, target, context);
  const checks = client ? conformClient(...client) : conform(...(await openTarget(target!, flags, context)));
  const results: RuleResult[] = [];
  for await (const result of checks) {
    const { status, id, rule, detail } = result;
    results.push(result);
    print(
      flags.json
        ? jsonLine(result)
        : `${status.toUpperCase()}  ${id.padEnd(19)} ${status === "skip" ? `(${detail})` : rule}\n`,
    );
    flush();
  }
  await writeJUnit(context, flags, "packwire conform", checksOfRules(results));
  const having = (status: string): RuleResult[] => results.filter((result) => result.status === status);
  if (!flags.json) {
    for (const { id, rule, source, detail = "", exchange = [] } of having("fail")) {
      print(
        `\n${id}: ${escapeControls(detail)}\n  Rule: ${rule} (${source})\n${exchange.map((line) => `  ${line}\n`).join("")}`,
      );
    }
    print(
      `\n${having("pass").length} passed, ${having("fail").length} failed, ${having("skip").length} skipped\n`,
    );
  }
  return having("fail").length > 0 ? 1 : 0;
}
