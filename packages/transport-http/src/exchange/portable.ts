import { type ByteStream, toByteStream } from "@packwire/bytes";
import type { HttpTransportOptions } from "../options.ts";
import { toWebStream } from "../serving/web-stream.ts";
import type { HttpClient } from "./exchange.ts";
import { fetchClient } from "./fetch.ts";

export async function createClient(_: HttpTransportOptions): Promise<HttpClient> {
  return fetchClient((url, init) => fetch(url, init));
}

export function gunzip(stream: ByteStream): ByteStream {
  return toByteStream(toWebStream(stream).pipeThrough(new DecompressionStream("gzip")));
}
