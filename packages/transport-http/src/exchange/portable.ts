import type { HttpClient } from "./exchange.ts";
import { fetchClient } from "./fetch.ts";

export async function createClient(): Promise<HttpClient> {
  return fetchClient((url, init) => fetch(url, init));
}
