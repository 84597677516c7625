import { encodeText, quote } from "@packwire/bytes";
import { LockFile } from "@packwire/fs";
import { baseName } from "@packwire/fs/internal";
import { describeFiles, toCycloneDx, toSpdx } from "@packwire/omnibor";
import type { Context } from "../../context.ts";
import { misuse } from "../../exit.ts";
import { describe, parse, wholeNumber } from "../../flags/arguments.ts";
import { jsonLine } from "../../terminal/json.ts";
import { print } from "../../terminal/output.ts";

const command = describe("sbom", "<directory> [--format cyclonedx|spdx] [--name <name>] [-o <file>]")
  .option("--format <format>", "cyclonedx or spdx", "cyclonedx")
  .option("--name <name>", "what the files make up (default: the directory's name)")
  .option("-o, --output <file>", "write here, and not to standard output");

export async function run(args: string[], { fs, env, signal }: Context): Promise<undefined> {
  const [flags, [directory = ""]] = parse<{ format: string; name?: string; output?: string }>(
    command,
    args,
    1,
    1,
  );
  if (flags.format !== "cyclonedx" && flags.format !== "spdx")
    throw misuse(`--format takes cyclonedx or spdx, not ${quote(flags.format)}`);
  const created = env.SOURCE_DATE_EPOCH
    ? new Date(wholeNumber(env.SOURCE_DATE_EPOCH, "SOURCE_DATE_EPOCH") * 1000)
    : new Date();
  const files = await describeFiles(fs, directory, { signal });
  const name = flags.name ?? (baseName(await fs.realpath(directory)) || "/");
  const text = jsonLine((flags.format === "spdx" ? toSpdx : toCycloneDx)(files, { name, created }), 2);
  if (flags.output === undefined) print(text);
  else await LockFile.replace(fs, flags.output, () => encodeText(text));
}
