import { checkpoint, escapeControls, quote, type RandomAccessSource } from "@packwire/bytes";
import { parseHashAlgorithm } from "@packwire/oid";
import { withSource } from "@packwire/oid/internal";
import { inspect, type Part } from "@packwire/testkit";
import type { Context } from "../../context.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { standardInput } from "../../terminal/input.ts";
import { jsonLine } from "../../terminal/json.ts";
import { print } from "../../terminal/output.ts";

const command = describe("inspect", "[--json] [--object-format=<hash>] <file>")
  .option("--json", "print the parts as a JSON array")
  .option("--object-format <hash>", "sha1 or sha256, if it is not to be found out");

function lineOf({ offset, kind, within, ...fields }: Part): string {
  const shown = Object.entries(fields).flatMap(([name, value]) => {
    if (value === undefined) return [];
    if (name === "message") return escapeControls(String(value));
    return `${name}=${typeof value === "number" || /^[\w./-]+$/.test(value) ? value : quote(value.replace(/\n$/, ""))}`;
  });
  return `${`${within ? "+" : ""}${offset}`.padStart(10)}  ${[kind, ...shown].join(" ")}\n`;
}

export async function run(args: string[], { fs, signal }: Context): Promise<number> {
  const [flags, [path = ""]] = parse<{ json?: boolean; objectFormat?: string }>(command, args, 1, 1);
  const hash = flags.objectFormat === undefined ? undefined : parseHashAlgorithm(flags.objectFormat);
  async function explain(source: RandomAccessSource): Promise<number> {
    let [count, damaged] = [0, false];
    for await (const part of inspect(source, { hash })) {
      print(flags.json ? `${count++ ? "," : "["}${jsonLine(part)}` : lineOf(part));
      damaged ||= part.kind === "damage";
      await checkpoint(signal);
    }
    if (flags.json) print("]\n");
    return Number(damaged);
  }
  if (path === "-") return withSource(standardInput(signal), explain, signal);
  const file = await fs.open(path, "read");
  return explain(file).finally(() => file.close());
}
