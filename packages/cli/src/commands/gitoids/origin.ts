import { escapeControls, quote } from "@packwire/bytes";
import { withSlashes } from "@packwire/fs/internal";
import { quotePath } from "@packwire/object";
import type { ArchiveLimits } from "@packwire/omnibor";
import { redactUrl } from "@packwire/protocol";
import { findOrigin, type OriginMatch } from "packwire";
import type { Context } from "../../context.ts";
import { misuse } from "../../exit.ts";
import { describe, parse, wholeNumber } from "../../flags/arguments.ts";
import { type ConnectFlags, connecting } from "../../remotes/connection.ts";
import { jsonLine } from "../../terminal/json.ts";
import { print, printError } from "../../terminal/output.ts";
import { Archives, withLimitFlags } from "./archives.ts";

interface Flags extends ConnectFlags, ArchiveLimits {
  json?: boolean;
  maxCount?: string;
}

const command = withLimitFlags(
  describe("origin", "[<options>] <directory, tarball, zip or file> <repository or URL>"),
)
  .option("--json", "list the files too, as JSON")
  .option("-n, --max-count <number>", "print at most this many matches (default: 10)")
  .option("-q, --quiet", "show no progress")
  .option("--progress", "show progress, even when not on a terminal");

function lineOf(match: OriginMatch): string {
  const tags = match.tags.length > 0 ? ` (${match.tags.map(escapeControls).join(", ")})` : "";
  const counts = (["same", "changed", "added", "missing"] as const).map(
    (kind) => `${match[kind].length} ${kind}`,
  );
  return `${match.commit}${tags} ${quotePath(match.directory || ".")}  ${counts.join(", ")}\n`;
}

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, [copy = "", repository = ""]] = parse<Flags>(command, args, 2, 2);
  const limit = flags.maxCount === undefined ? undefined : wholeNumber(flags.maxCount, "--max-count");
  if (limit === 0) throw misuse("--max-count has to be at least 1");
  const { maxEntries, maxUnpackedSize } = flags;
  const archives = new Archives(context, flags);
  const { archive = copy, path: directory } = (await archives.locate(withSlashes(copy))) ?? {};
  const input = (await archives.streamOf(archive)) ?? archive;
  const options = { ...connecting(context, "origin", flags), maxEntries, maxUnpackedSize, directory, limit };
  const matches = await findOrigin(input, repository, options);
  print(flags.json ? jsonLine(matches, 2) : matches.map(lineOf).join(""));
  if (matches.length > 0) return 0;
  printError(`no commit of ${quote(redactUrl(repository))} matches ${quote(copy)}\n`);
  return 1;
}
