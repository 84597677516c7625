import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import { quote } from "@packwire/bytes";
import { fatal, misuse } from "../exit.ts";
import { warn } from "../terminal/output.ts";

export function portNumber(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw misuse(`${quote(text)} is not a port`);
  return Number(text);
}

/** Starts a server, and returns its URL. */
export async function listenOn(server: Server, scheme: string, port: string, host: string): Promise<string> {
  await once(server.listen(portNumber(port), host), "listening").catch((error) => {
    throw fatal(`cannot listen on ${quote(host)} port ${port}: ${error.code}`);
  });
  server.on("error", (error) => warn(error.message));
  return `${scheme}://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}
