import { encodeText, isGitError, quote } from "@packwire/bytes";
import { LockFile } from "@packwire/fs";
import { baseName, withSlashes } from "@packwire/fs/internal";
import { type ArchiveLimits, type Inventory, takeInventory, toCycloneDx, toSpdx } from "@packwire/omnibor";
import type { Context } from "../../context.ts";
import { fatal, misuse } from "../../exit.ts";
import { collect, describe, parse, wholeNumber } from "../../flags/arguments.ts";
import { jsonLine } from "../../terminal/json.ts";
import { print } from "../../terminal/output.ts";
import { Archives, withLimitFlags } from "./archives.ts";

interface Flags extends ArchiveLimits {
  format: string;
  name?: string;
  output?: string;
  origin?: string[];
}

const command = withLimitFlags(
  describe(
    "sbom",
    "[<options>] (<directory> | <archive> | <revision> | <repository> <revision> | <url>[//<path>][#<revision>])",
  )
    .option("--format <format>", "cyclonedx or spdx", "cyclonedx")
    .option("--name <name>", "what the files make up (default: the name of what is described)")
    .option(
      "--origin <path=url>",
      "a directory that was copied, and the repository that it came from",
      collect,
    )
    .option("-o, --output <file>", "write here, and not to standard output"),
);

function originsOf(given: readonly string[]): Record<string, string> {
  const origins = new Map<string, string>();
  for (const text of given) {
    const [, path, url] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (!path || !url) throw misuse("--origin takes <path>=<url>");
    if (origins.has(withSlashes(path))) throw misuse(`${quote(path)} is given two origins`);
    origins.set(withSlashes(path), url);
  }
  return Object.fromEntries(origins);
}

async function isRevision(word: string, context: Context): Promise<boolean> {
  if (!(await context.storeIfAny())) return false;
  const revisions = await (await import("../../repository/revisions.ts")).revisionsOf(context);
  return revisions
    .resolve(word)
    .then(Boolean, (error) =>
      isGitError(error, "unknown-revision", "not-found") ? false : Promise.reject(error),
    );
}

/** A word is the name of a file or a directory if it can be, and then a revision of the repository here. */
async function inventoryOf(
  [source = "", revision]: string[],
  flags: Flags,
  context: Context,
): Promise<Inventory> {
  const origins = originsOf(flags.origin ?? []);
  const isFile = revision === undefined && (source === "-" || (await context.fs.stat(source)));
  const [input, limits] = await new Archives(context, flags).open({ archive: source, path: "" });
  if (isFile && !flags.origin) return takeInventory(input, limits);

  const [packwire, { connecting }] = await Promise.all([
    import("packwire"),
    import("../../remotes/connection.ts"),
  ]);
  const options = { ...connecting(context, "fetch", { quiet: true }), ...limits, origins };
  if (isFile) return packwire.takeInventory("fs" in input || "tree" in input ? source : input, options);
  // `main:src` is not the path `src` on a host named `main`.
  const isHere =
    revision === undefined &&
    !source.includes("://") &&
    (await isRevision(source.replace(/:[^{}]*$/, ""), context));
  if (isHere) return packwire.takeInventory(await context.store(), { ...options, revision: source });
  if (revision !== undefined || /[#:]/.test(source))
    return packwire.takeInventory(source, { ...options, revision });
  throw fatal(`${quote(source)} is not a directory, an archive or a revision`);
}

async function nameOf(source: string, { fs }: Context): Promise<string> {
  const kind = source === "-" ? undefined : (await fs.stat(source))?.kind;
  if (kind === "directory") return baseName(await fs.realpath(source)) || "/";
  return kind === "file"
    ? baseName(withSlashes(source)).replace(/(?<=.)\.(?:tar|tar\.gz|tgz|zip)$/i, "")
    : "archive";
}

export async function run(args: string[], context: Context): Promise<undefined> {
  const { fs, env } = context;
  const [flags, operands] = parse<Flags>(command, args, 1, 2);
  if (flags.format !== "cyclonedx" && flags.format !== "spdx")
    throw misuse(`--format takes cyclonedx or spdx, not ${quote(flags.format)}`);
  const created = env.SOURCE_DATE_EPOCH
    ? new Date(wholeNumber(env.SOURCE_DATE_EPOCH, "SOURCE_DATE_EPOCH") * 1000)
    : new Date();
  const inventory = await inventoryOf(operands, flags, context);
  const name = flags.name ?? inventory.revision?.name ?? (await nameOf(operands[0]!, context));
  const text = jsonLine((flags.format === "spdx" ? toSpdx : toCycloneDx)(inventory, { name, created }), 2);
  if (flags.output === undefined) print(text);
  else await LockFile.replace(fs, flags.output, () => encodeText(text));
}
