import { quote } from "@packwire/bytes";
import { quotePath } from "@packwire/object";
import { formatGitoid, type Gitoid, type ObjectId } from "@packwire/oid";
import { type ArchiveLimits, artifactId, listFiles, ManifestStore } from "@packwire/omnibor";
import type { Context } from "../../context.ts";
import { misuse } from "../../exit.ts";
import { collect, describe, parse, usageOf } from "../../flags/arguments.ts";
import { flush, print, printError } from "../../terminal/output.ts";
import { Archives, pathOf, withLimitFlags } from "./archives.ts";

interface Flags extends ArchiveLimits {
  dir?: string;
  link?: string[];
  archive?: boolean;
}

const command = withLimitFlags(
  describe(
    "omnibor",
    "[--dir <directory>] [-a] (create [--link <input>=<manifest>]... <input>... | verify <manifest> [<input>...] | graph <manifest>)",
  )
    .option("--dir <directory>", "where manifests are kept (default: OMNIBOR_DIR, or .omnibor)")
    .option(
      "--link <input=manifest>",
      "an input, with the id of the manifest that it was built from",
      collect,
    )
    .option(
      "-a, --archive",
      "take each <input> that is a tar, tar.gz or zip as its files, as <archive>/ does",
    ),
);

export async function run(args: string[], context: Context): Promise<number> {
  const { fs, env, signal } = context;
  const [flags, [action, ...operands]] = parse<Flags>(command, args, 1);
  const store = new ManifestStore(fs, flags.dir ?? (env.OMNIBOR_DIR || ".omnibor"));
  const archives = new Archives(context, flags);
  async function* identified(
    roots: readonly string[],
    asArchives = flags.archive,
  ): AsyncIterable<[string, Gitoid]> {
    for (const root of roots) {
      const member = await archives.locate(root, asArchives);
      if (member) {
        const ids = await archives.ids(member, "omnibor", ({ content }) => artifactId(content, { signal }));
        for (const [path, id] of ids) yield [pathOf(member, path), id];
        continue;
      }
      for await (const path of listFiles(fs, root)) {
        const file = await fs.open(path, "read");
        yield [path, await artifactId(file, { signal }).finally(() => file.close())];
      }
    }
  }

  if (action === "create" && (operands.length > 0 || flags.link)) {
    const inputs: { artifact: Gitoid; manifest?: string }[] = [];
    for await (const [, artifact] of identified(operands)) inputs.push({ artifact });
    for (const link of flags.link ?? []) {
      const [, path, manifest] = /^(.+)=([^=]+)$/s.exec(link) ?? [];
      if (path === undefined) throw misuse(`--link takes <input>=<manifest>, not ${quote(link)}`);
      for await (const [, artifact] of identified([path], false)) inputs.push({ artifact, manifest });
    }
    print(`${formatGitoid(await store.write(inputs))}\n`);
    return 0;
  }
  const [root, ...files] = operands;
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
  for await (const [path, { id }] of identified(files)) {
    if (artifacts.has(id)) print(`${quotePath(path)}: OK\n`);
    else problems.push(`${quote(path)} is not one of the inputs`);
  }
  flush();
  for (const problem of problems) printError(`error: ${problem}\n`);
  return problems.length > 0 ? 1 : 0;
}
