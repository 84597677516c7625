import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import type { Server, Socket } from "node:net";
import { encodeText, isGitError } from "@packwire/bytes";
import { LockFile } from "@packwire/fs";
import { createLfsServer, type LfsServer } from "@packwire/lfs";
import { decodeTypedText } from "@packwire/protocol/internal";
import { createServer, type RequestLog } from "@packwire/server";
import { createDaemon } from "@packwire/transport-git/node";
import { createNodeHandler } from "@packwire/transport-http/node";
import type { Context } from "../../context.ts";
import { Exit, misuse } from "../../exit.ts";
import { collect, describe, parse, usageOf, wholeNumber } from "../../flags/arguments.ts";
import { listenOn } from "../../hosts/listener.ts";
import type { LocatedHost } from "../../hosts/located-host.ts";
import { LOCATIONS, openLocation } from "../../hosts/location.ts";
import { accessHooks } from "../../hosts/serve-access.ts";
import type { ServeFlags } from "../../hosts/serve-flags.ts";
import { jsonLine } from "../../terminal/json.ts";
import { flush, print, printError } from "../../terminal/output.ts";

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
  .option("--authorized-keys <file>", "the keys that may use SSH")
  .option(
    "--host-key <file>",
    "the SSH host key, made if it is not there (default: <root>/.packwire-host-key)",
  )
  .option("--export-all", "over git://, serve repositories without git-daemon-export-ok too")
  .option("--cors <origin>", "let this origin's pages use the server", collect)
  .option("--no-lfs", "do not serve Git LFS")
  .option("--public-url <url>", "where clients reach the HTTP port, for LFS over SSH or behind a proxy")
  .option("--max-packs <n>", "build or index this many packs at once")
  .option("--max-waiting <n>", "let this many more wait, and refuse the rest")
  .option("--timeout <seconds>", "drop a client that is silent for this long");

/** How long running requests get to finish once the server is told to stop. */
const GRACE_MS = 30_000;

function logLine({ error, refs, user, name: _, ...fields }: RequestLog): string {
  const failure =
    error === undefined
      ? undefined
      : { code: isGitError(error) ? error.code : "internal", message: (error as Error).message };
  const outcome = failure?.code ?? (refs?.some((ref) => ref.error) ? "rejected" : "ok");
  return jsonLine({
    time: new Date().toISOString(),
    ...fields,
    user,
    outcome,
    error: failure?.message,
    refs,
  });
}

async function readHostKey({ fs }: Context, path: string): Promise<string> {
  const { generateHostKey } = await import("@packwire/transport-ssh/server");
  if (!(await fs.lstat(path)))
    await LockFile.replace(fs, path, () => encodeText(generateHostKey()), { permissions: 0o600 });
  return decodeTypedText(await fs.readFile(path));
}

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, [location]] = parse<ServeFlags>(command, args, 0, 1);
  if ((location === undefined) === (flags.postgres === undefined)) throw usageOf(command);
  const relations = flags.relations !== false;
  const located =
    location === undefined
      ? await (await import("../../hosts/postgres.ts")).inPostgres(flags.postgres!, context, relations)
      : await openLocation(location, context, relations);
  await serve(located, location, flags, context).finally(located.close);
  throw new Exit(0);
}

async function serve(
  located: LocatedHost,
  root: string | undefined,
  flags: ServeFlags,
  context: Context,
): Promise<void> {
  const { signal } = context;
  if (located.kind !== "postgres" && (flags.deployTo !== undefined || flags.relations === false))
    throw misuse("--deploy-to and --no-relations need PostgreSQL");
  if (located.kind !== "directory" && flags.ssh !== undefined && flags.hostKey === undefined)
    throw misuse("--ssh needs --host-key, unless a directory is served");
  if (flags.ssh === undefined && flags.git === undefined) flags.http ??= "8418";
  const number = (text: string | undefined, flag: string): number | undefined =>
    text === undefined ? undefined : wholeNumber(text, flag);
  const timeout = flags.timeout === undefined ? undefined : wholeNumber(flags.timeout, "--timeout") * 1000;
  if (number(flags.maxPacks, "--max-packs") === 0) throw misuse("--max-packs cannot be 0");

  const access = await accessHooks(flags, context);
  const hostKey =
    flags.ssh === undefined
      ? undefined
      : await readHostKey(context, flags.hostKey ?? `${root}/.packwire-host-key`);
  const repositories = await located.hooks(flags);
  const service = createServer({
    ...repositories,
    ...access,
    maxConcurrentPacks: number(flags.maxPacks, "--max-packs"),
    maxWaitingPacks: number(flags.maxWaiting, "--max-waiting"),
    timeout,
    onRequest: (log) => printError(logLine(log)),
  });

  // Servers that are one to an SSH client share a host key, and so take each other's tokens.
  const lfsAt = (url: string | undefined): LfsServer | undefined =>
    flags.lfs === false ? undefined : createLfsServer(service, { url, secret: hostKey, timeout });
  const commands: Record<string, LfsServer["commands"][string]> = { ...lfsAt(flags.publicUrl)?.commands };
  const listeners: [Server, string, string][] = [];
  if (flags.http !== undefined) {
    const handler = createNodeHandler(service, {
      cors: flags.cors,
      endpoints: [lfsAt(flags.publicUrl)?.endpoint ?? []].flat(),
    });
    // A large push may take longer than Node allows a request. The service drops a silent client itself.
    const server = createHttpServer({ requestTimeout: 0, headersTimeout: 60_000 }, (request, response) => {
      if (!/^\/healthz?$/.test(request.url ?? "")) return handler(request, response);
      response
        .writeHead(signal.aborted ? 503 : 200, { "content-type": "text/plain" })
        .end(signal.aborted ? "stopping\n" : "ok\n");
    });
    listeners.push([server, "http", flags.http]);
  }
  if (flags.ssh !== undefined) {
    const { createSshServer } = await import("@packwire/transport-ssh/server");
    listeners.push([
      createSshServer(service, { hostKeys: [hostKey!], timeout: timeout || undefined, commands }),
      "ssh",
      flags.ssh,
    ]);
  }
  if (flags.git !== undefined)
    listeners.push([createDaemon(service, { timeout: timeout || undefined }), "git", flags.git]);

  const sockets = new Set<Socket>();
  try {
    for (const [server, scheme, port] of listeners) {
      server.on("connection", (socket: Socket) =>
        sockets.add(socket.once("close", () => sockets.delete(socket))),
      );
      const url = await listenOn(server, scheme, port, flags.host);
      print(`listening ${url}\n`);
      if (scheme === "http" && !/^(?:0\.0\.0\.0|::)$/.test(flags.host))
        Object.assign(commands, lfsAt(flags.publicUrl ?? url)?.commands);
    }
    flush();
    if (!signal.aborted) await once(signal, "abort");
  } finally {
    const pause = (ms: number): Promise<void> => new Promise((resume) => setTimeout(resume, ms).unref());
    const closed = Promise.all(listeners.map(([server]) => new Promise((done) => server.close(done))));
    // A client that has had its answer gets a moment to read the end of it, and hang up.
    await Promise.race([
      service
        .idle()
        .then(() => Promise.race([closed, pause(1000)]))
        .then(service.idle),
      pause(GRACE_MS),
    ]);
    for (const socket of sockets) socket.destroy();
    await service.idle();
    await repositories.close();
  }
}
