import { type ByteInput, type ByteStream, collectBytes, GitError, toByteStream } from "@packwire/bytes";
import type { Transport } from "@packwire/protocol";
import { Random } from "../mutators/random.ts";
import type { RecordedConnection, Recording } from "./recording.ts";

export interface TamperOptions {
  /** Cuts what is received into chunks of up to this many bytes. */
  split?: number;
  /** Waits up to this many milliseconds before each chunk. */
  delay?: number;
  /** Ends each connection's input once it has received this many bytes. */
  truncate?: number;
  /** For the sizes and the waits. */
  seed?: number;
  /** Gets each connection's bytes. Start with `{ connections: [] }`. */
  record?: Recording;
}

/** A transport that behaves as a bad network does, and can record what passes. */
export function wrapTransport(transport: Transport, options: TamperOptions = {}): Transport {
  const { split, delay, truncate = Infinity, record } = options;
  const random = new Random(options.seed ?? 1);
  return {
    async connect(url, request) {
      const connection = await transport.connect(url, request);
      const events: RecordedConnection["events"] = [];
      record?.connections.push({
        service: request.service,
        version: request.version,
        stateless: connection.stateless,
        events,
      });
      let left = truncate;
      async function* noted(direction: "sent" | "received", stream: ByteInput): ByteStream {
        for await (const bytes of toByteStream(stream)) {
          if (record) events.push({ direction, bytes });
          yield bytes;
        }
      }
      async function* tampered(): ByteStream {
        for await (const whole of connection.receive()) {
          for (let start = 0; start < whole.length; ) {
            if (left <= 0) return;
            const chunk = whole.subarray(
              start,
              start + Math.min(split ? 1 + random.below(split) : Infinity, left),
            );
            start += chunk.length;
            left -= chunk.length;
            if (delay) await new Promise((resume) => setTimeout(resume, random.below(delay + 1)));
            yield chunk;
          }
          if (left <= 0) return;
        }
      }
      return {
        stateless: connection.stateless,
        readFile: connection.readFile,
        receive: () => noted("received", tampered()),
        send: async (bytes) =>
          connection.send(
            bytes instanceof Uint8Array ? await collectBytes(noted("sent", bytes)) : noted("sent", bytes),
          ),
        finish: connection.finish?.bind(connection),
        close: () => connection.close(),
      };
    },
  };
}

/** A transport that plays a recording's server, one connection after another. It does not look at what it is sent. */
export function replayTransport({ connections }: Recording): Transport {
  let used = 0;
  return {
    async connect() {
      const recorded = connections[used++];
      if (!recorded) throw new GitError("network", "the recording has no more connections");
      const { stateless } = recorded;
      const answers: Uint8Array[][] = [[]];
      for (const [index, { direction, bytes }] of recorded.events.entries()) {
        if (direction === "received") answers.at(-1)!.push(bytes);
        else if (stateless && recorded.events[index - 1]?.direction !== "sent") answers.push([]);
      }
      return {
        stateless,
        receive: () => toByteStream(answers[0] ?? []),
        async send(bytes) {
          for await (const _ of toByteStream(bytes));
          if (stateless) answers.shift();
        },
        close: async () => {},
      };
    },
  };
}
