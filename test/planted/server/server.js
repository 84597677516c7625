import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { basename, dirname } from "node:path";
import { createDaemon } from "@packwire/transport-git/node";
import { Repository } from "packwire";
import { createNodeHandler, createServer, directoryHooks } from "packwire/node";
import { tap } from "./tap.js";

/** packwire's server behind a bug, which every request passes through. */
function plant(bug, server, store, onStrike) {
  async function serve(request) {
    if ((bug.service ?? request.service) !== request.service) return server.serve(request);
    let death;
    const call = {
      version: request.service === "git-upload-pack" ? request.version : 0,
      before: [],
      store,
      typeOf: async (text) => {
        const [id] = /^[\da-f]{40}\b/.exec(text) ?? [];
        return id && (await store.objects.readHeader(id))?.type;
      },
      crash() {
        onStrike();
        death = new Error("the planted crash");
        throw death;
      },
      async hang() {
        onStrike();
        if (!request.signal.aborted) await once(request.signal, "abort");
      },
    };
    // The dead say nothing more.
    const write = (bytes) => (death ? Promise.resolve() : request.write(bytes));
    try {
      await server.serve({ ...request, input: tap(request.input, bug, call), write });
    } catch (error) {
      throw death ?? error;
    }
    if (death) throw death;
  }
  return { accepts: (peer) => server.accepts(peer), serve };
}

/** Serves a bare SHA-1 repository on loopback, over `http` or `git`. Without a bug's hooks, it has no bug. */
export async function startPlantedServer(path, bug, onStrike = () => {}) {
  const repository = await Repository.open(path);
  const server = createServer({ ...directoryHooks(dirname(path)), authorize: () => true });
  const service = plant(bug, server, repository.store, onStrike);
  const listener =
    bug.over === "git"
      ? createDaemon(service, { allowPush: true })
      : createHttpServer(createNodeHandler(service));
  const sockets = new Set();
  listener.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  await once(listener.listen(0, "127.0.0.1"), "listening");
  return {
    url: `${bug.over}://127.0.0.1:${listener.address().port}/${basename(path)}`,
    async close() {
      listener.close();
      for (const socket of sockets) socket.destroy();
      await server.close();
      await repository.close();
    },
  };
}
