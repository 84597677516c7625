import { encodeText, GitError, quote } from "@packwire/bytes";
import type { ProtocolVersion } from "@packwire/capabilities";
import type { ServiceName } from "@packwire/protocol";
import { decodeTypedText } from "@packwire/protocol/internal";

/** One connection's bytes, in the order that they passed. */
export interface RecordedConnection {
  readonly service: ServiceName;
  readonly version: ProtocolVersion;
  readonly stateless: boolean;
  readonly events: { readonly direction: "sent" | "received"; readonly bytes: Uint8Array }[];
}

export interface Recording {
  /** What it shows, for people. */
  readonly note?: string;
  readonly connections: RecordedConnection[];
}

const FORMAT = "packwire-replay";

/** A replay file: JSON, in which each byte is the character with its number, so that the protocol's text can be read. */
export function encodeRecording({ note, connections }: Recording): Uint8Array {
  const spell = (bytes: Uint8Array): string =>
    Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  const plain = connections.map(({ events, ...rest }) => ({
    ...rest,
    events: events.map(({ direction, bytes }) => ({ [direction]: spell(bytes) })),
  }));
  const json = JSON.stringify({ format: FORMAT, version: 1, note, connections: plain }, undefined, 2);
  return encodeText(
    `${json.replace(/[^\n -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`)}\n`,
  );
}

export function decodeRecording(file: Uint8Array): Recording {
  const invalid = (problem: string): GitError =>
    new GitError("invalid-argument", `this is not a replay file: ${problem}`);
  const fields = (value: unknown): Record<string, unknown> =>
    typeof value === "object" && value ? (value as Record<string, unknown>) : {};
  const list = (value: unknown, what: string): Record<string, unknown>[] => {
    if (!Array.isArray(value)) throw invalid(`it has no list of ${what}`);
    return value.map(fields);
  };
  let top: Record<string, unknown>;
  try {
    top = fields(JSON.parse(decodeTypedText(file)));
  } catch {
    throw invalid("it is not JSON");
  }
  if (top.format !== FORMAT) throw invalid(`its format is not ${FORMAT}`);
  if (top.version !== 1)
    throw new GitError(
      "unsupported",
      `replay file version ${quote(String(JSON.stringify(top.version)))} is not supported`,
    );
  const connections = list(top.connections, "connections").map(
    ({ service, version, stateless, events }): RecordedConnection => {
      if (
        (service !== "git-upload-pack" && service !== "git-receive-pack") ||
        (version !== 0 && version !== 1 && version !== 2)
      )
        throw invalid("a connection has no service or version");
      const decoded = list(events, "events").map((event) => {
        const direction = "sent" in event ? ("sent" as const) : ("received" as const);
        const text = event[direction];
        if (typeof text !== "string" || /[^\0-\xff]/.test(text)) throw invalid("an event has no bytes");
        return { direction, bytes: Uint8Array.from(text, (character) => character.charCodeAt(0)) };
      });
      return { service, version, stateless: stateless === true, events: decoded };
    },
  );
  return { ...(typeof top.note === "string" && { note: top.note }), connections };
}
