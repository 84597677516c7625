import { decodeRecording, fuzzServer, type RecheckOptions, recheck } from "@packwire/testkit";
import { type ClientOptions, type FuzzClientOptions, fuzzClient, replayClient } from "@packwire/testkit/node";
import type { Context } from "../../context.ts";
import { misuse } from "../../exit.ts";
import { describe, parse, wholeNumber } from "../../flags/arguments.ts";
import { type ClientFlags, clientOf, withClientFlag } from "../../remotes/test-client.ts";
import { openTarget, secondsOf, withTargetFlags } from "../../remotes/test-target.ts";
import { warn } from "../../terminal/output.ts";
import {
  checkReportPaths,
  type ReportFlags,
  reportFuzzing,
  reportReplay,
} from "../../terminal/test-reports.ts";

interface Flags extends ClientFlags, ReportFlags {
  seed?: string;
  runs?: string;
  time?: string;
  replay?: string;
  against?: string;
  againstReceivePack?: string;
  keepGoing?: boolean;
  corpus?: string;
}

const command = withClientFlag(
  withTargetFlags(describe("fuzz", "[<options>] (<url or command> | --client <command>)")),
)
  .option("--seed <n>", "the same seed sends the same requests (default: a random one)")
  .option(
    "--runs <n>",
    "the most exchanges to try (default: 2000, or 1000 clones; with --keep-going or --against, no limit)",
  )
  .option("--time <seconds>", "the longest to try for (default: 60)")
  .option("--against <url or command>", "report where the outcomes differ from this server's")
  .option("--against-receive-pack <command>", "what --receive-pack is for the target")
  .option("--keep-going", "go on after a finding, and group the findings by cause")
  .option("--corpus <directory>", "start from the findings and cases of earlier runs, and add to them")
  .option("-o, --output <file>", "where to write a finding (default: packwire-<kind>-<seed>.json)")
  .option("--json", "print the report as JSON")
  .option("--junit <file>", "write the report as JUnit XML too")
  .option("--replay <file>", "send what a finding holds, and nothing else");

async function openReference(flags: Flags, context: Context): Promise<RecheckOptions["against"]> {
  const { against, againstReceivePack: receivePack } = flags;
  if (against === undefined && receivePack !== undefined)
    throw misuse("--against-receive-pack needs --against");
  if (against === undefined) return undefined;
  const [transport, address] = await openTarget(
    against,
    { ...flags, receivePack },
    context,
    "--against-receive-pack",
  );
  return { transport, address };
}

function campaignOf(flags: Flags, { fs }: Context): FuzzClientOptions {
  return {
    seed: flags.seed === undefined ? Math.floor(Math.random() * 1e9) : wholeNumber(flags.seed, "--seed"),
    runs: flags.runs === undefined ? undefined : wholeNumber(flags.runs, "--runs"),
    duration: secondsOf(flags.time, "--time"),
    keepGoing: flags.keepGoing,
    corpus: flags.corpus === undefined ? undefined : { fs, directory: flags.corpus },
  };
}

async function runOnClient(
  line: string,
  options: ClientOptions,
  flags: Flags,
  context: Context,
): Promise<number> {
  if (flags.replay !== undefined) {
    const failure = await replayClient(line, await context.fs.readFile(flags.replay), options);
    return reportReplay(context, flags, flags.replay, failure, "The client did nothing wrong.");
  }
  const report = await fuzzClient(line, { ...options, ...campaignOf(flags, context) });
  return reportFuzzing(context, flags, "packwire fuzz", report);
}

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, [target]] = parse<Flags>(command, args, 0, 1);
  await checkReportPaths(context, flags);
  const client = clientOf(flags, target, context);
  if (client) return runOnClient(...client, flags, context);
  const { fs } = context;
  const [transport, address, targetOptions] = await openTarget(target!, flags, context);
  const options = { ...targetOptions, against: await openReference(flags, context), onWarning: warn };
  if (flags.replay !== undefined) {
    const recording = decodeRecording(await fs.readFile(flags.replay));
    let verdict = "The server neither crashed nor hung.";
    const onWarning = (doubt: string): void => {
      verdict = `There is no telling: ${doubt}.`;
    };
    const finding = await recheck(transport, address, recording, { ...options, onWarning });
    return reportReplay(context, flags, flags.replay, finding, verdict);
  }
  const report = await fuzzServer(transport, address, { ...options, ...campaignOf(flags, context) });
  return reportFuzzing(context, flags, "packwire fuzz", report);
}
