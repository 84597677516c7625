import { write } from "node:fs";
import { messageOf } from "../failures.ts";
import { outcomeOf } from "../monitoring/outcome.ts";
import type { RequestLog, UpkeepLog } from "../options.ts";
import { endsWithin } from "../requests.ts";

export interface LogOptions {
  /** Where to write. Default: 2, standard error. */
  descriptor?: number;
  /** How many bytes may wait for a slow reader. Lines beyond that are dropped. Default: 4 MiB. */
  maxBuffered?: number;
}

/** Spread `hooks` into the options of `createServer`. */
export interface Log {
  readonly hooks: {
    onRequest(log: RequestLog): void;
    onUpkeep(log: UpkeepLog): void;
    onWarning(message: string): void;
  };
  /** How many lines have been lost. */
  readonly dropped: number;
  /** Adds a line, with the time. */
  write(fields: Readonly<Record<string, unknown>>): void;
  /** Waits for the reader, by default for up to 500 ms. Whether all was written. */
  flush(milliseconds?: number): Promise<boolean>;
}

/** A pipe keeps a write of up to this size whole, among those of other processes. */
const PIPE_BUF = 4096;
const RETRY_MS = 20;

/** With no character left in it that a terminal would act on. */
function encodeLine(fields: object): Buffer {
  const text = JSON.stringify({ time: new Date().toISOString(), ...fields }, (_, value) =>
    typeof value === "bigint" ? String(value) : value,
  );
  return Buffer.from(`${text.replace(/[\x7f-\x9f]/g, (c) => `\\u00${c.charCodeAt(0).toString(16)}`)}\n`);
}

/** `process.stderr` blocks the only thread on a full pipe or a paused terminal. This blocks one of the pool's. */
async function writeAll(descriptor: number, bytes: Buffer): Promise<boolean> {
  for (let done = 0; done < bytes.length; ) {
    const [error, count] = await new Promise<[NodeJS.ErrnoException | null, number]>((resolve) =>
      write(descriptor, bytes, done, (...outcome) => resolve([outcome[0], outcome[1]])),
    );
    if (!error) done += count;
    else if (error.code !== "EAGAIN") return false;
    else await new Promise((resume) => setTimeout(resume, RETRY_MS).unref());
  }
  return true;
}

/** A log of JSON lines that never holds up the server. Once its reader is back, a line says how many were lost. */
export function createLog(options: LogOptions = {}): Log {
  const { descriptor = 2, maxBuffered = 4 * 2 ** 20 } = options;
  const waiting: Buffer[] = [];
  let [buffered, dropped, reported] = [0, 0, 0];
  let draining: Promise<void> | undefined;

  async function drain(): Promise<void> {
    while (waiting.length > 0) {
      let [count, size] = [1, waiting[0]!.length];
      while (size + (waiting[count]?.length ?? Infinity) <= PIPE_BUF) size += waiting[count++]!.length;
      const isWritten = await writeAll(descriptor, Buffer.concat(waiting.splice(0, count)));
      buffered -= size;
      if (!isWritten) dropped += count;
      else if (dropped > reported && buffered <= maxBuffered / 2) {
        const lines = dropped - reported;
        const warning = `the log was not being read: ${lines} lines were dropped`;
        if (await writeAll(descriptor, encodeLine({ event: "dropped", lines, warning }))) reported += lines;
      }
    }
    draining = undefined;
  }

  function add(fields: object): void {
    const line = encodeLine(fields);
    if (buffered > 0 && buffered + line.length > maxBuffered) return void dropped++;
    buffered += line.length;
    waiting.push(line);
    draining ??= drain();
  }

  return {
    hooks: {
      onRequest({ error, refs, name: _, ...fields }) {
        const message = error === undefined ? undefined : messageOf(error);
        add({ ...fields, outcome: outcomeOf({ error, refs }), error: message, refs });
      },
      onUpkeep: ({ error, ...fields }) =>
        add({ event: "upkeep", ...fields, error: error === undefined ? undefined : messageOf(error) }),
      onWarning: (warning) => add({ event: "warning", warning }),
    },
    get dropped() {
      return dropped;
    },
    write: add,
    flush: async (milliseconds = 500) => !draining || endsWithin(draining, milliseconds),
  };
}
