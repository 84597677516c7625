import { quote } from "@packwire/bytes";
import { quotePath } from "@packwire/object";
import { formatGitoid, type Gitoid, type ObjectId } from "@packwire/oid";
import {
  type ArchiveLimits,
  embedInFile,
  listFiles,
  type ManifestInput,
  ManifestStore,
  manifestInputOf,
  readManifestId,
} from "@packwire/omnibor";
import type { Context } from "../../context.ts";
import { Exit, misuse } from "../../exit.ts";
import { collect, describe, parse, usageOf } from "../../flags/arguments.ts";
import { standardInput } from "../../terminal/input.ts";
import { flush, print, printError } from "../../terminal/output.ts";
import { Archives, pathOf, withLimitFlags } from "./archives.ts";

interface Flags extends ArchiveLimits {
  dir?: string;
  link?: string[];
  comment?: string;
  archive?: boolean;
}

const command = withLimitFlags(
  describe(
    "omnibor",
    "[--dir <directory>] [-a] (create [--link <input>=<manifest>]... <input>... | verify <manifest> [<input>...] | graph <manifest> | embed <manifest> <text file>... | embedded <file>)",
  )
    .option("--dir <directory>", "where manifests are kept (default: OMNIBOR_DIR, or .omnibor)")
    .option(
      "--link <input=manifest>",
      "an input, with the id of the manifest that it was built from",
      collect,
    )
    .option("--comment <mark>", "for embed: such as '#' or '<!-- -->' (default: by the file's name)")
    .option(
      "-a, --archive",
      "take each <input> that is a tar, tar.gz or zip as its files, as <archive>/ does",
    ),
);

async function printEmbedded(path: string, { fs, signal }: Context): Promise<number> {
  const file = path === "-" ? undefined : await fs.open(path, "read");
  const id = await readManifestId(file ?? standardInput(signal), { signal }).finally(() => file?.close());
  if (!id) throw new Exit(1, `${quote(path)} has no manifest's id in it`);
  print(`${formatGitoid(id)}\n`);
  return 0;
}

export async function run(args: string[], context: Context): Promise<number> {
  const { fs, env, signal } = context;
  const [flags, [action, ...operands]] = parse<Flags>(command, args, 1);
  const store = new ManifestStore(fs, flags.dir ?? (env.OMNIBOR_DIR || ".omnibor"));
  const archives = new Archives(context, flags);
  async function* identified(
    roots: readonly string[],
    asArchives = flags.archive,
  ): AsyncIterable<[string, ManifestInput]> {
    for (const root of roots) {
      const member = await archives.locate(root, asArchives);
      if (member) {
        const ids = await archives.ids(member, "omnibor", ({ content }) =>
          manifestInputOf(content, { signal }),
        );
        for (const [path, id] of ids) yield [pathOf(member, path), id];
        continue;
      }
      for await (const path of listFiles(fs, root)) {
        const file = await fs.open(path, "read");
        yield [path, await manifestInputOf(file, { signal }).finally(() => file.close())];
      }
    }
  }

  if (action === "create" && (operands.length > 0 || flags.link)) {
    const inputs: ManifestInput[] = [];
    for await (const [, input] of identified(operands)) inputs.push(input);
    const linked: { artifact: Gitoid; manifest: string }[] = [];
    for (const link of flags.link ?? []) {
      const [, path, manifest = ""] = /^(.+)=([^=]+)$/s.exec(link) ?? [];
      if (path === undefined) throw misuse(`--link takes <input>=<manifest>, not ${quote(link)}`);
      for await (const [, { artifact }] of identified([path], false)) linked.push({ artifact, manifest });
    }
    const named = new Set(linked.map(({ artifact }) => artifact.id));
    const others = inputs.filter(({ artifact }) => !named.has(artifact.id));
    print(`${formatGitoid(await store.write([...others, ...linked]))}\n`);
    return 0;
  }
  if (action === "embedded" && operands.length === 1) return printEmbedded(operands[0]!, context);
  const [root, ...files] = operands;
  if (action === "embed" && root !== undefined && files.length > 0) {
    for (const path of files) await embedInFile(fs, path, root, { comment: flags.comment });
    return 0;
  }
  if (
    (action !== "verify" && action !== "graph") ||
    root === undefined ||
    (action === "graph" && files.length > 0)
  )
    throw usageOf(command);

  const problems: string[] = [];
  const artifacts = new Set<ObjectId>();
  for await (const { id, inputs } of store.walk(root, (error) => problems.push(error.message))) {
    print(`${formatGitoid(id)}${action === "verify" ? ": OK" : ""}\n`);
    for (const { artifact, manifest } of inputs) {
      artifacts.add(artifact.id);
      if (action === "graph")
        print(`  ${formatGitoid(artifact)}${manifest ? ` manifest ${formatGitoid(manifest)}` : ""}\n`);
    }
  }
  for await (const [path, { artifact }] of identified(files)) {
    if (artifacts.has(artifact.id)) print(`${quotePath(path)}: OK\n`);
    else problems.push(`${quote(path)} is not one of the inputs`);
  }
  flush();
  for (const problem of problems) printError(`error: ${problem}\n`);
  return problems.length > 0 ? 1 : 0;
}
