import { GitError, quote } from "@packwire/bytes";
import type { RemoteUrl, Transport } from "@packwire/protocol";
import { createClient } from "#exchange";
import { HttpConnection } from "./connection.ts";
import { fetchClient } from "./exchange/fetch.ts";
import type { CredentialProvider, HttpTransportOptions } from "./options.ts";
import { Requester } from "./requester.ts";

/** A transport for `http://` and `https://` URLs. */
export function createHttpTransport(options: HttpTransportOptions = {}): Transport {
  async function open(
    url: RemoteUrl,
    settings: HttpTransportOptions,
    signal: AbortSignal | undefined,
  ): Promise<Requester> {
    if (!/^https?$/.test(url.scheme) || !URL.canParse(url.text))
      throw new GitError("invalid-url", `${quote(url.text)} is not an HTTP URL`);
    return new Requester(
      settings.fetch ? fetchClient(settings.fetch) : await createClient(settings),
      url,
      settings,
      signal,
    );
  }
  return {
    archives: true,
    openWeb(url, { signal, foreign }) {
      const providers = [options.credentials ?? []]
        .flat()
        .filter((item) => "anyOrigin" in item && item.anyOrigin) as CredentialProvider[];
      return open(url, foreign ? { ...options, headers: [], credentials: providers } : options, signal);
    },
    async connect(url, request) {
      const connection = new HttpConnection(await open(url, options, request.signal), request, options);
      try {
        await connection.discover(request.service);
        return connection;
      } catch (error) {
        await connection.close();
        throw error;
      }
    },
  };
}
