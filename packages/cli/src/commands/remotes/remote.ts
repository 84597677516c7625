import { compareText, isGitError, quote } from "@packwire/bytes";
import { addRemote, type Remote, readRemote, removeRemote, renameRemote } from "@packwire/client";
import { expandGroups, findHeadBranch, findStaleRefs, setRemoteHead } from "@packwire/client/internal";
import { compilePosixRegex } from "@packwire/config/internal";
import { type ListedRef, redactUrl } from "@packwire/protocol";
import { formatRefspec, isFullRefName, mapRef, parseRefspec } from "@packwire/refs";
import type { DirectoryStore, Store } from "@packwire/store";
import { listRemote } from "packwire";
import type { Context } from "../../context.ts";
import { Exit, exitWith, fatal, misuse } from "../../exit.ts";
import { collect, describe, oneOf, parse, usageOf } from "../../flags/arguments.ts";
import { connecting } from "../../remotes/connection.ts";
import { shortRef } from "../../remotes/ref-report.ts";
import { enterWorkTree } from "../../remotes/relative-paths.ts";
import { print } from "../../terminal/output.ts";

type Subcommand = (args: string[], context: Context, store: DirectoryStore) => Promise<number | undefined>;

async function existing(store: Store, name: string): Promise<Remote> {
  const remote = readRemote(await store.readConfig(), name);
  if (remote.name === undefined) throw new Exit(2, `No such remote ${quote(name)}`);
  return remote;
}

async function refsOf(context: Context, name: string): Promise<ListedRef[]> {
  await enterWorkTree(context, name);
  return listRemote(name, { ...connecting(context, "remote"), config: await context.config() });
}

function headBranchOf(refs: readonly ListedRef[]): string | undefined {
  const born = refs.flatMap(({ id, ...rest }) => (id && isFullRefName(rest.name) ? { ...rest, id } : []));
  return findHeadBranch(born, "master")?.name.slice("refs/heads/".length);
}

const runFetch = async (args: string[], context: Context): Promise<number> =>
  (await import("./fetch.ts")).run(args, context);

const add: Subcommand = async (args, context, store) => {
  const command = describe("remote add", "[<options>] <name> <url>")
    .option("-f, --fetch", "fetch at once")
    .option("-t, --track <branch>", "track only this", collect)
    .option("-m, --master <branch>", "point the remote's HEAD here")
    .option("--tags", "fetch every tag")
    .option("--no-tags", "fetch none")
    .option("--mirror [fetch|push]", "make it a mirror");
  const [flags, [name = "", url = ""]] = parse<{
    fetch?: boolean;
    track?: string[];
    master?: string;
    tags?: boolean;
    mirror?: string;
  }>(command, args, 2, 2);
  const mirror = flags.mirror === "" ? "both" : flags.mirror;
  if (mirror !== undefined && mirror !== "fetch" && mirror !== "push" && mirror !== "both")
    throw misuse(`unknown mirror argument: ${quote(mirror)}`);
  if (mirror && flags.master) throw fatal("specifying a master branch makes no sense with --mirror");
  await addRemote(store, name, url, { branches: flags.track, tags: flags.tags, mirror });
  if (flags.fetch) print(`Updating ${name}\n`);
  const status = flags.fetch ? await runFetch([name], context) : 0;
  if (flags.master)
    await store.refs.update([
      {
        name: `refs/remotes/${name}/HEAD`,
        value: { target: `refs/remotes/${name}/${flags.master}` },
        message: "remote add",
      },
    ]);
  return status;
};

const getUrl: Subcommand = async (args, _, store) => {
  const command = describe("remote get-url", "[--push] [--all] <name>")
    .option("--push", "those for pushing")
    .option("--all", "every one");
  const [flags, [name = ""]] = parse<{ push?: boolean; all?: boolean }>(command, args, 1, 1);
  const { urls, pushUrls } = await existing(store, name);
  for (const url of (flags.push ? pushUrls : urls).slice(0, flags.all ? undefined : 1)) print(`${url}\n`);
  return 0;
};

const setUrl: Subcommand = async (args, _, store) => {
  const command = describe("remote set-url", "[--push] [--add | --delete] <name> <url> [<old pattern>]")
    .option("--push", "change those for pushing")
    .option("--add", "add one")
    .option("--delete", "delete those that match");
  const [flags, [name = "", url = "", old]] = parse<{ push?: boolean; add?: boolean; delete?: boolean }>(
    command,
    args,
    2,
    3,
  );
  oneOf(flags, "add", "delete");
  await existing(store, name);
  const key = `remote.${name}.${flags.push ? "pushurl" : "url"}`;
  const pattern = compilePosixRegex(flags.delete ? url : (old ?? ""));
  if (!pattern) throw fatal("Invalid old URL pattern");
  const matches = (value: string | null): boolean => pattern.test(value ?? "");
  const values = (await store.readConfig()).getAll(key);
  if ((flags.delete || old !== undefined) && !values.some(matches)) throw fatal("No such URL found");
  if (flags.delete && !flags.push && values.every(matches)) throw fatal("Will not delete all non-push URLs");
  await store.editConfig((file) =>
    flags.add ? file.add(key, url) : flags.delete ? file.unsetAll(key, matches) : file.set(key, url, matches),
  );
  return 0;
};

const setHead: Subcommand = async (args, context, store) => {
  const command = describe("remote set-head", "<name> (-a | -d | <branch>)")
    .option("-a, --auto", "ask the remote")
    .option("-d, --delete", "delete it");
  const [flags, [remote = "", given]] = parse<{ auto?: boolean; delete?: boolean }>(command, args, 1, 2);
  if (Boolean(oneOf(flags, "auto", "delete")) === (given !== undefined)) throw usageOf(command);
  const name = `refs/remotes/${remote}/HEAD`;
  if (flags.delete) return void (await store.refs.update([{ name, value: null, noDeref: true }]));
  const branch = given ?? headBranchOf(await refsOf(context, remote));
  if (branch === undefined) throw new Exit(1, "Cannot determine remote HEAD");
  await setRemoteHead(store, remote, branch).catch(exitWith(1, "not-found"));
  if (flags.auto) print(`${remote}/HEAD set to ${branch}\n`);
  return 0;
};

const setBranches: Subcommand = async (args, _, store) => {
  const command = describe("remote set-branches", "[--add] <name> <branch>...").option(
    "--add",
    "keep the others",
  );
  const [flags, [name = "", ...branches]] = parse<{ add?: boolean }>(command, args, 1);
  const { mirror } = await existing(store, name);
  const refspecs = branches.map((branch) =>
    parseRefspec(
      mirror ? `+refs/${branch}:refs/${branch}` : `+refs/heads/${branch}:refs/remotes/${name}/${branch}`,
    ),
  );
  await store.editConfig((file) => {
    if (!flags.add) file.unsetAll(`remote.${name}.fetch`);
    for (const refspec of refspecs) file.add(`remote.${name}.fetch`, formatRefspec(refspec));
  });
  return 0;
};

const prune: Subcommand = async (args, context, store) => {
  const [flags, names] = parse<{ dryRun?: boolean }>(
    describe("remote prune", "[-n] <name>...").option("-n, --dry-run", "delete nothing"),
    args,
    1,
  );
  for (const name of names) {
    const remote = await existing(store, name);
    const stale = await findStaleRefs(store, remote, await refsOf(context, name));
    if (stale.length > 0) print(`Pruning ${name}\nURL: ${redactUrl(remote.urls[0])}\n`);
    if (!flags.dryRun)
      await store.refs.update(stale.map((ref) => ({ name: ref.name, value: null, expected: ref.id })));
    for (const ref of stale) print(` * [${flags.dryRun ? "would prune" : "pruned"}] ${shortRef(ref.name)}\n`);
  }
  return 0;
};

const show: Subcommand = async (args, context, store) => {
  const [flags, names] = parse<{ n?: boolean }>(
    describe("remote show", "[-n] <name>...").option("-n", "do not connect"),
    args,
  );
  if (names.length === 0) return list(store, false);
  for (const name of names) {
    const remote = readRemote(await store.readConfig(), name);
    const refs = flags.n ? undefined : await refsOf(context, name);
    print(`* remote ${redactUrl(name)}\n  Fetch URL: ${redactUrl(remote.urls[0])}\n`);
    for (const url of remote.pushUrls) print(`  Push  URL: ${redactUrl(url)}\n`);
    print(`  HEAD branch: ${refs ? (headBranchOf(refs) ?? "(unknown)") : "(not queried)"}\n`);
    const rows: [string, string][] = [];
    for (const ref of refs ?? []) {
      const tracking = isFullRefName(ref.name) && mapRef(remote.fetch, ref.name)[0]?.destination;
      if (tracking)
        rows.push([
          shortRef(ref.name),
          (await store.refs.read(tracking)) ? "tracked" : `new (next fetch will store in remotes/${name})`,
        ]);
    }
    for (const ref of refs ? await findStaleRefs(store, remote, refs) : [])
      rows.push([ref.name, "stale (use 'git remote prune' to remove)"]);
    const width = rows.reduce((widest, [branch]) => Math.max(widest, branch.length), 0);
    if (rows.length > 0) print(`  Remote branch${rows.length > 1 ? "es" : ""}:\n`);
    for (const [branch, state] of rows) print(`    ${branch.padEnd(width)} ${state}\n`);
  }
  return 0;
};

const remove: Subcommand = async (args, _, store) =>
  void (await removeRemote(store, parse(describe("remote remove", "<name>"), args, 1, 1)[1][0]!));

const SUBCOMMANDS: Readonly<Record<string, Subcommand>> = {
  add,
  remove,
  rm: remove,
  async rename(args, context, store) {
    const [, [from = "", to = ""]] = parse(describe("remote rename", "<old> <new>"), args, 2, 2);
    return void (await renameRemote(store, from, to, context.storeOptions));
  },
  "get-url": getUrl,
  "set-url": setUrl,
  "set-head": setHead,
  "set-branches": setBranches,
  prune,
  show,
  async update(args, context) {
    const [flags, names] = parse<{ prune?: boolean }>(
      describe("remote update", "[-p] [<name>...]")
        .option("-p, --prune", "prune too")
        .option("--no-prune", "do not"),
      args,
    );
    // The group `default` is all the remotes, unless the configuration says otherwise.
    const remotes = expandGroups(await context.config(), names.length > 0 ? names : ["default"]);
    const pruning = flags.prune === undefined ? [] : [flags.prune ? "--prune" : "--no-prune"];
    return runFetch(
      [...pruning, "--multiple", ...(remotes.join() === "default" ? ["--all"] : remotes)],
      context,
    );
  },
};

async function list(store: Store, verbose: boolean): Promise<undefined> {
  const config = await store.readConfig();
  for (const name of config.subsections("remote").sort(compareText)) {
    const { urls, pushUrls, filter } = readRemote(config, name);
    if (!verbose) print(`${name}\n`);
    else
      print(
        `${name}\t${urls[0]} (fetch)${filter ? ` [${filter}]` : ""}\n${pushUrls.map((url) => `${name}\t${url} (push)\n`).join("")}`,
      );
  }
}

export async function run(args: string[], context: Context): Promise<number | undefined> {
  const command = describe("remote", `[-v] [${Object.keys(SUBCOMMANDS).join(" | ")}] ...`).option(
    "-v, --verbose",
    "show the URLs",
  );
  const split = args.findIndex((word) => !word.startsWith("-"));
  const [flags] = parse<{ verbose?: boolean }>(command, split < 0 ? args : args.slice(0, split), 0, 0);
  const store = await context.store();
  if (split < 0) return list(store, Boolean(flags.verbose));
  const name = args[split]!;
  if (!Object.hasOwn(SUBCOMMANDS, name)) throw misuse(`unknown subcommand: ${quote(name)}`);
  return SUBCOMMANDS[name]!(args.slice(split + 1), context, store).catch((error) => {
    const isAboutName =
      isGitError(error, "not-found", "already-exists") && /^(?:no such )?remote[: ]/.test(error.message);
    throw isAboutName ? new Exit(error.code === "not-found" ? 2 : 3, error.message) : error;
  });
}
