import type { HttpTransportOptions } from "../options.ts";
import type { HttpClient } from "./exchange.ts";
import { fetchClient } from "./fetch.ts";

export async function createClient(_: HttpTransportOptions): Promise<HttpClient> {
  return fetchClient((url, init) => fetch(url, init));
}
