import { encodeText } from "@packwire/bytes";
import type { ProtocolVersion } from "@packwire/capabilities";
import type { Packet } from "@packwire/pktline";
import { packetText } from "@packwire/pktline";
import type { ServiceName } from "./connection/transport.ts";
import { oneLine, splitWord, unexpected } from "./lines.ts";

/** The packet that opens a `git://` connection. */
export interface DaemonRequest {
  readonly service: ServiceName;
  /** For `git-upload-archive`, where `service` is `git-upload-pack`. */
  readonly archive?: boolean;
  readonly path: string;
  /** With its port, if that was given. */
  readonly host?: string;
  readonly version: ProtocolVersion;
}

export function encodeDaemonRequest({ service, archive, path, host, version }: DaemonRequest): Packet {
  const program = archive ? "git-upload-archive" : service;
  const fields = [`${program} ${oneLine(path)}`, ...(host === undefined ? [] : [`host=${oneLine(host)}`])];
  // An empty field comes before the newer parameters, where old servers stop reading.
  if (version !== 0) fields.push("", `version=${version}`);
  return { type: "data", payload: encodeText(`${fields.join("\0")}\0`) };
}

export function decodeDaemonRequest(packet: Packet): DaemonRequest {
  const [first = "", ...fields] = packetText(packet).split("\0");
  const [program, path] = splitWord(first);
  const asked = requestedService(program);
  if (!asked || path === "") throw unexpected(first, "the request");
  const host = fields[0]?.startsWith("host=") ? fields[0].slice("host=".length) : undefined;
  return { ...asked, path, ...(host !== undefined && { host }), version: requestedVersion(fields.join(":")) };
}

/** What a client means by the name of one of git's three server programs. */
export function requestedService(program: string): Pick<DaemonRequest, "service" | "archive"> | undefined {
  if (program === "git-upload-archive") return { service: "git-upload-pack", archive: true };
  return program === "git-upload-pack" || program === "git-receive-pack" ? { service: program } : undefined;
}

/** The highest known version in a list of parameters, as `GIT_PROTOCOL` and the `Git-Protocol` header hold them. */
export function requestedVersion(parameters: string | null | undefined): ProtocolVersion {
  const listed = parameters?.split(":") ?? [];
  return listed.includes("version=2") ? 2 : listed.includes("version=1") ? 1 : 0;
}
