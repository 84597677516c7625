import { type ByteStream, collectBytes, encodeText, toByteStream } from "@packwire/bytes";
import type { Connection, ConnectOptions } from "@packwire/protocol";
import type { HttpResponse } from "./exchange/exchange.ts";
import type { HttpTransportOptions } from "./options.ts";
import type { Requester } from "./requester.ts";
import { contentType, rejoin, takeStart } from "./responses.ts";

/** Git compresses a fetch request that is longer than this. */
const LONGEST_PLAIN_REQUEST = 1024;

/** The smart protocol, or failing that the files of a dumb server. */
export class HttpConnection implements Connection {
  readonly stateless = true;
  readFile: Connection["readFile"];
  readonly #requester: Requester;
  readonly #service: string;
  readonly #headers: Record<string, string>;
  readonly #postBuffer: number;
  #response: HttpResponse | undefined;

  constructor(
    requester: Requester,
    { service, archive, version }: ConnectOptions,
    options: HttpTransportOptions,
  ) {
    this.#requester = requester;
    this.#service = archive ? "git-upload-archive" : service;
    // A server that knows only v0 ignores this, so it is safe to keep sending.
    this.#headers = version === 0 ? {} : { "git-protocol": `version=${version}` };
    this.#postBuffer = options.postBuffer ?? 2 ** 20;
  }

  /** An archive has no advertisement, so that of a fetch settles its redirects and its login. */
  async discover(service: string): Promise<void> {
    const headers = { ...this.#headers, accept: "*/*", pragma: "no-cache" };
    const response = await this.#requester.locate(`info/refs?service=${service}`, headers);
    const type = contentType(response);
    await this.#accept(response, !type.includes("html"));
    if (type !== `application/x-${service}-advertisement`) this.readFile = (path) => this.#readFile(path);
  }

  receive(): ByteStream {
    return this.#requester.watchdog.incoming(this.#response!.body);
  }

  async send(request: Uint8Array | ByteStream): Promise<void> {
    const service = this.#service;
    const headers: Record<string, string> = {
      ...this.#headers,
      "content-type": `application/x-${service}-request`,
      accept: `application/x-${service}-result`,
    };
    let body = request;
    if (!(body instanceof Uint8Array)) {
      const { start, rest } = await takeStart(body, this.#postBuffer);
      body = rest ? rejoin(start, rest) : start;
      if (rest)
        await this.#probe(headers).catch((error) =>
          Promise.resolve(rest.return?.()).then(() => Promise.reject(error)),
        );
    } else if (service === "git-upload-pack" && body.length > LONGEST_PLAIN_REQUEST) {
      body = await gzip(body);
      headers["content-encoding"] = "gzip";
    }
    const response = await this.#requester.post(service, headers, body, service === "git-upload-pack");
    // Git does not hold this answer to its content type, so there are servers that get it wrong.
    await this.#accept(response, !contentType(response).includes("html"));
  }

  close(): Promise<void> {
    return this.#requester.close();
  }

  /** A stream cannot be sent twice, so any login is settled first, with a request that asks for nothing. */
  async #probe(headers: Record<string, string>): Promise<void> {
    await this.#accept(await this.#requester.post(this.#service, headers, encodeText("0000"), true), true);
    await collectBytes(this.receive(), { maxSize: 2 ** 20 });
  }

  async #readFile(path: string): Promise<ByteStream | undefined> {
    const response = await this.#requester.get(path);
    if (response.status === 200) return this.#requester.watchdog.incoming(response.body);
    const error = await this.#requester.refusal(response);
    response.discard();
    if (error.code !== "not-found") throw error;
    return undefined;
  }

  async #accept(response: HttpResponse, isGit: boolean): Promise<void> {
    this.#response?.discard();
    this.#response = response;
    if (response.status !== 200 || !isGit) throw await this.#requester.refusal(response);
  }
}

function gzip(bytes: Uint8Array): Promise<Uint8Array> {
  const source = new Blob([bytes as Uint8Array<ArrayBuffer>]).stream();
  return collectBytes(toByteStream(source.pipeThrough(new CompressionStream("gzip"))));
}
