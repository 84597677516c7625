import { appendFileSync } from "node:fs";
import { decodeText, escapeControls } from "@packwire/bytes";
import { type Environment, parseBoolean } from "@packwire/config";
import { isAbsolutePath } from "@packwire/fs/internal";
import { encodePacket, type Packet } from "@packwire/pktline";
import { printError } from "./output.ts";

type Tracer = (packet: Packet, direction: "sent" | "received") => void;

/** `GIT_TRACE_PACKET`: to standard error, or to a file if it is an absolute path. A pack is shown as one line. */
export function packetTracer(
  { GIT_TRACE_PACKET: setting = "" }: Environment,
  command: string,
): Tracer | undefined {
  const toFile = isAbsolutePath(setting);
  if (!toFile && !parseBoolean(setting)) return undefined;
  let inPack = false;
  return (packet, direction) => {
    let text =
      packet.type === "error"
        ? `ERR ${packet.message}`
        : decodeText(packet.type === "data" ? packet.payload.subarray(0, 1000) : encodePacket(packet));
    if (inPack && text.startsWith("\x01")) return;
    if (text.startsWith("\x01PACK")) {
      inPack = true;
      text = "PACK ...";
    }
    const line = `packet: ${command.padStart(12)}${direction === "sent" ? ">" : "<"} ${escapeControls(text.replace(/\n$/, ""))}\n`;
    if (toFile) appendFileSync(setting, line);
    else printError(line);
  };
}
