import { BytePipe, toByteStream } from "@packwire/bytes";
import { type Login, type Service, type Transport, Watchdog } from "@packwire/protocol";

/** A transport that hands each connection to a service in this process. The URL's path names the repository. */
export function createInProcessTransport(service: Service, options: { login?: Login } = {}): Transport {
  return {
    archives: service.archives,
    async connect({ path, text }, { signal, ...request }) {
      // The service is in this process, so however long it takes, it has not gone away.
      const watchdog = new Watchdog(text, { signal, timeout: 0 });
      const [up, down] = [new BytePipe(), new BytePipe()];
      let started = false;
      const served = service
        .serve({
          ...request,
          ...options,
          path,
          transport: "local",
          exchange: "session",
          input: up,
          signal: watchdog.signal,
          write(bytes) {
            started = true;
            return down.write(bytes);
          },
        })
        .then(
          () => down.end(),
          (error) => down.end(started ? undefined : error),
        )
        .finally(() => up.cancel());
      return {
        stateless: false,
        receive: () => watchdog.incoming(down),
        async send(bytes) {
          for await (const chunk of watchdog.outgoing(toByteStream(bytes))) {
            if (
              !(await watchdog.wait(
                up.write(chunk).then(
                  () => true,
                  () => false,
                ),
              ))
            )
              return;
          }
        },
        finish: () => up.end(),
        async close() {
          up.end();
          down.cancel();
          // A turn for a service that has all but finished, so that it does not see an abort.
          await Promise.race([served, new Promise((resume) => setTimeout(resume))]);
          watchdog.close();
          await served;
        },
      };
    },
  };
}
