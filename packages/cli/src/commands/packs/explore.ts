import { once } from "node:events";
import { createServer } from "node:http";
import { createExplorer } from "@packwire/explorer";
import type { Context } from "../../context.ts";
import { Exit } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { listenOn } from "../../hosts/listener.ts";
import { flush, print } from "../../terminal/output.ts";

const command = describe("explore", "[--port <n>] [<repository> | <pack>]").option(
  "--port <n>",
  "the port on 127.0.0.1; 0 picks a free one",
  "0",
);

export async function run(args: string[], context: Context): Promise<undefined> {
  const [{ port }, [given]] = parse<{ port: string }>(command, args, 0, 1);
  const { signal } = context;
  const { path, listener } = await createExplorer(given ?? (await context.storeIfAny()));
  const server = createServer(listener);
  print(`listening ${await listenOn(server, "http", port, "127.0.0.1")}${path}\n`);
  flush();
  if (!signal.aborted) await once(signal, "abort");
  server.close().closeAllConnections();
  throw new Exit(0);
}
