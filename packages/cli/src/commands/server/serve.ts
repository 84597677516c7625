import { once } from "node:events";
import { createServer, type ServerOptions } from "@packwire/server";
import { parseSize } from "@packwire/server/internal";
import { createLog, type Log } from "@packwire/server/node";
import {
  type ListenOptions,
  type LocatedHost,
  listen,
  loadHostKey,
  type OpenHostOptions,
  openHost,
} from "packwire/node";
import { inPostgres, LOCATIONS } from "packwire/node/internal";
import type { Context } from "../../context.ts";
import { Exit, misuse } from "../../exit.ts";
import { collect, describe, parse, usageOf, wholeNumber } from "../../flags/arguments.ts";
import { keepHeapSmall } from "../../hosts/heap.ts";
import { portNumber } from "../../hosts/listener.ts";
import { accessHooks } from "../../hosts/serve-access.ts";
import type { ServeFlags } from "../../hosts/serve-flags.ts";
import { superviseProcess } from "../../hosts/signals.ts";
import { divertWarnings, flush, print } from "../../terminal/output.ts";

const command = describe("serve", "<location> [<options>]")
  .description(LOCATIONS)
  .option("--postgres <url>", "in place of a location: this database")
  .option("--deploy-to <url>", "with PostgreSQL: run the scripts of deployed branches in this one")
  .option("--no-relations", "with PostgreSQL: leave the SQL views of commits and trees to another process")
  .option("--http <port>", "serve HTTP; 0 picks a free port (the default, on 8418, if no port is given)")
  .option("--ssh <port>", "serve SSH")
  .option("--git <port>", "serve git://, which is read-only")
  .option("--host <address>", "listen here", "127.0.0.1")
  .option("--allow-push", "take pushes")
  .option("--allow-anonymous-push", "take them without a login, on any address")
  .option("--create", "make a bare repository at the first push")
  .option("--users <file>", "require a login over HTTP; see add-user")
  .option("--access <file>", "who may read and write which repositories, and which branches are protected")
  .option(
    "--token-secret <file>",
    "take the tokens made with this file, which is made if it is not there; see token",
  )
  .option("--quota <size>", "the most that each repository may hold, such as 500m")
  .option("--proxies <n>", "this many proxies stand in front, and add to X-Forwarded-For")
  .option("--authorized-keys <file>", "the keys that may use SSH")
  .option(
    "--host-key <file>",
    "the SSH host key, made if it is not there (default: <root>/.packwire-host-key)",
  )
  .option("--export-all", "over git://, serve repositories without git-daemon-export-ok too")
  .option("--cors <origin>", "let this origin's pages use the server", collect)
  .option("--no-lfs", "do not serve Git LFS")
  .option("--no-links", "do not send clients to the bucket for clones and large files")
  .option(
    "--cache-size <size>",
    "keep this much of a bucket's or a database's packs in a temporary file (default: 1g)",
  )
  .option("--public-url <url>", "where clients reach the HTTP port, for LFS over SSH or behind a proxy")
  .option("--no-upkeep", "leave repositories as pushes leave them; see repos maintain")
  .option("--metrics", "serve /metrics, in Prometheus's format")
  .option("--max-packs <n>", "build or index this many packs at once")
  .option("--max-waiting <n>", "let this many more wait, and refuse the rest")
  .option("--timeout <seconds>", "drop a client that is silent for this long")
  .option("--hook-timeout <seconds>", "end a hook that runs for this long (default: 600; 0 is no limit)");

const number = (text: string | undefined, flag: string, unit = 1): number | undefined =>
  text === undefined ? undefined : wholeNumber(text, flag) * unit;

function limitsOf(flags: ServeFlags): Partial<ServerOptions<string>> {
  if (number(flags.maxPacks, "--max-packs") === 0) throw misuse("--max-packs cannot be 0");
  return {
    maxConcurrentPacks: number(flags.maxPacks, "--max-packs"),
    maxWaitingPacks: number(flags.maxWaiting, "--max-waiting"),
    timeout: number(flags.timeout, "--timeout", 1000),
    hookTimeout: number(flags.hookTimeout, "--hook-timeout", 1000),
  };
}

function portsOf(flags: ServeFlags): ListenOptions {
  const [http, ssh, git] = [flags.http, flags.ssh, flags.git].map((port) =>
    port === undefined ? undefined : portNumber(port),
  );
  if (http === undefined && flags.metrics) throw misuse("--metrics needs --http");
  return { http, ssh, git, proxies: number(flags.proxies, "--proxies") };
}

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, [location]] = parse<ServeFlags>(command, args, 0, 1);
  if ((location === undefined) === (flags.postgres === undefined)) throw usageOf(command);
  if (flags.ssh === undefined && flags.git === undefined) flags.http ??= "8418";
  keepHeapSmall();
  const log = createLog();
  divertWarnings(log.hooks.onWarning);
  const onClosed = superviseProcess(context.signal, log);
  try {
    const options: OpenHostOptions = {
      ...context.storeOptions,
      relations: flags.relations !== false,
      purpose: flags.allowPush || flags.allowAnonymousPush ? "write" : "read",
      localCacheSize: flags.cacheSize === undefined ? undefined : parseSize(flags.cacheSize),
    };
    const located =
      location === undefined ? await inPostgres(flags.postgres!, options) : await openHost(location, options);
    await serve(located, location, flags, context, log).finally(located.close);
  } finally {
    await log.flush();
    onClosed();
  }
  throw new Exit(0);
}

async function serve(
  located: LocatedHost,
  root: string | undefined,
  flags: ServeFlags,
  context: Context,
  log: Log,
): Promise<void> {
  if (located.kind !== "postgres" && (flags.deployTo !== undefined || flags.relations === false))
    throw misuse("--deploy-to and --no-relations need PostgreSQL");
  if (located.kind === "directory" && flags.cacheSize !== undefined)
    throw misuse("a directory needs no --cache-size");
  if (located.kind !== "directory" && flags.ssh !== undefined && flags.hostKey === undefined)
    throw misuse("--ssh needs --host-key, unless a directory is served");
  const [limits, ports] = [limitsOf(flags), portsOf(flags)];
  const access = await accessHooks(flags, context);
  const hostKey =
    flags.ssh === undefined ? undefined : await loadHostKey(flags.hostKey ?? `${root}/.packwire-host-key`);
  const { create, exportAll, deployTo } = flags;
  // A directory's new repositories read the user's settings themselves.
  const initialBranch =
    located.kind === "directory" ? undefined : (await context.config()).get("init.defaultBranch");
  const repositories = await located.hooks({ create, exportAll, deployTo, initialBranch });
  const upkeep = flags.upkeep !== false;
  const { host, cors, lfs, links, publicUrl, metrics } = flags;
  const server = createServer({ ...repositories, ...access, ...limits, ...log.hooks, upkeep, links });
  const listeners = await listen(server, {
    ...{ ...ports, host, cors, lfs, links, publicUrl, metrics, hostKey, log },
    timeout: limits.timeout,
    onWarning: log.hooks.onWarning,
  });
  try {
    for (const url of Object.values(listeners.urls)) print(`listening ${url}\n`);
    flush();
    if (!context.signal.aborted) await once(context.signal, "abort");
  } finally {
    await listeners.close();
    await repositories.close();
  }
}
