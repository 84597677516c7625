import { GitError, quote } from "@packwire/bytes";
import type { Transport } from "@packwire/protocol";
import { createClient } from "#exchange";
import { HttpConnection } from "./connection.ts";
import { fetchClient } from "./exchange/fetch.ts";
import type { HttpTransportOptions } from "./options.ts";
import { Requester } from "./requester.ts";

/** A transport for `http://` and `https://` URLs. */
export function createHttpTransport(options: HttpTransportOptions = {}): Transport {
  return {
    async connect(url, request) {
      if (!/^https?$/.test(url.scheme) || !URL.canParse(url.text)) {
        throw new GitError("invalid-url", `${quote(url.text)} is not an HTTP URL`);
      }
      const client = options.fetch ? fetchClient(options.fetch) : await createClient(options);
      const connection = new HttpConnection(
        new Requester(client, url, options, request.signal),
        request,
        options,
      );
      try {
        await connection.discover();
        return connection;
      } catch (error) {
        await connection.close();
        throw error;
      }
    },
  };
}
