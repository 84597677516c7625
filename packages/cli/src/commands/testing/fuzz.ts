import { escapeControls } from "@packwire/bytes";
import { LockFile } from "@packwire/fs";
import { decodeRecording, encodeRecording, fuzz, replay } from "@packwire/testkit";
import type { Context } from "../../context.ts";
import { describe, parse, wholeNumber } from "../../flags/arguments.ts";
import { openTarget, secondsOf, type TargetFlags, withTargetFlags } from "../../remotes/test-target.ts";
import { print } from "../../terminal/output.ts";

interface Flags extends TargetFlags {
  seed?: string;
  runs?: string;
  time?: string;
  output?: string;
  replay?: string;
}

const command = withTargetFlags(describe("fuzz", "[<options>] <url or command>"))
  .option("--seed <n>", "the same seed sends the same requests (default: a random one)")
  .option("--runs <n>", "the most exchanges to try (default: 1000)")
  .option("--time <seconds>", "the longest to try for (default: 60)")
  .option("-o, --output <file>", "where to write a finding (default: packwire-<kind>-<seed>.json)")
  .option("--replay <file>", "send what a finding holds, and nothing else");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, [target = ""]] = parse<Flags>(command, args, 1, 1);
  const { fs } = context;
  const [transport, address, options] = await openTarget(target, flags, context);
  if (flags.replay !== undefined) {
    const failure = await replay(
      transport,
      address,
      decodeRecording(await fs.readFile(flags.replay)),
      options,
    );
    print(
      failure
        ? `${failure.kind}: ${escapeControls(failure.detail)}\n`
        : "The server neither crashed nor hung.\n",
    );
    return failure ? 1 : 0;
  }

  const seed = flags.seed === undefined ? Math.floor(Math.random() * 1e9) : wholeNumber(flags.seed, "--seed");
  const bounds = {
    runs: flags.runs === undefined ? undefined : wholeNumber(flags.runs, "--runs"),
    duration: secondsOf(flags.time, "--time"),
  };
  const { runs, finding } = await fuzz(transport, address, { ...options, ...bounds, seed });
  print(
    `${runs} exchanges with the seed ${seed}: ${finding ? `a ${finding.kind}: ${escapeControls(finding.detail)}` : "no crash and no hang"}\n`,
  );
  if (!finding) return 0;
  const path = flags.output ?? `packwire-${finding.kind}-${seed}.json`;
  await LockFile.replace(fs, path, () => encodeRecording(finding.recording));
  print(`To send it again, use --replay ${escapeControls(path)}\n`);
  return 1;
}
