import { fstatSync, writeSync } from "node:fs";
import { checkpoint, decodeText, encodeText, escapeControls, GitError, isGitError } from "@packwire/bytes";
import { Exit } from "../exit.ts";

// Writes go straight to the descriptors: a blocking write is the back-pressure, and no stream has to be loaded.

const buffer = new Uint8Array(64 * 1024);
let filled = 0;
/** What follows the buffer's content. Encoding costs about the same for a line as for a page. */
let pending = "";

/** What a shell reports for a process that SIGPIPE ended. */
const BROKEN_PIPE = 141;

function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      if (code === "EPIPE") throw new Exit(BROKEN_PIPE);
      if (code !== "EAGAIN") throw new GitError("io", `cannot write the output: ${message}`, { cause });
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.2);
    }
  }
}

/** Text from a repository must not be able to steer a terminal. Tabs and line ends are all that it gets. */
function withoutControls(text: string): string {
  return text.replace(/[^\t\n\r]+|\r(?!\n)/g, escapeControls);
}

/** The end of what was last written, if it may be the start of a character or of a CR LF. */
let unfinished = "";

function escapeOutput(bytes: Uint8Array, isWhole: boolean): Uint8Array {
  const text = decodeText(encodeText(unfinished + decodeText(bytes)));
  unfinished = isWhole ? "" : /(?:\r|[\udc80-\udcff]{0,3})$/u.exec(text)![0];
  return encodeText(withoutControls(text.slice(0, text.length - unfinished.length)));
}

/** A pipe or a file gets the bytes as they are. */
function writeOutput(bytes: Uint8Array, isWhole: boolean): void {
  writeAll(1, isTerminal(1) ? escapeOutput(bytes, isWhole) : bytes);
}

/** Buffered until `flush`, or the end of the command. */
export function print(data: string | Uint8Array): void {
  if (typeof data === "string") pending += data;
  if (typeof data === "string" && pending.length < 16 * 1024) return;
  encodePending();
  if (typeof data !== "string") append(data);
}

function encodePending(): void {
  const text = pending;
  pending = "";
  if (text !== "") append(encodeText(text));
}

function append(bytes: Uint8Array): void {
  if (filled + bytes.length > buffer.length) drain(false);
  if (bytes.length > buffer.length) {
    writeOutput(bytes, false);
  } else {
    buffer.set(bytes, filled);
    filled += bytes.length;
  }
}

function drain(isWhole: boolean): void {
  const bytes = buffer.subarray(0, filled);
  filled = 0;
  writeOutput(bytes, isWhole);
}

const terminals: boolean[] = [];

export function isTerminal(descriptor: number): boolean {
  // Asking `node:tty` means loading the network stack.
  terminals[descriptor] ??=
    fstatSync(descriptor).isCharacterDevice() && process.getBuiltinModule("node:tty").isatty(descriptor);
  return terminals[descriptor];
}

export function forTerminal(text: string): string {
  return isTerminal(1) ? withoutControls(text) : text;
}

export function printText(text: string): void {
  print(text);
}

/** For one item of several, which go on after a failure. Returns the exit status. */
export async function reportFailure(action: () => Promise<void>): Promise<number> {
  try {
    await action();
    return 0;
  } catch (error) {
    if (!isGitError(error) || error.code === "aborted") throw error;
    flush();
    printError(`error: ${escapeControls(error.message)}\n`);
    return 1;
  }
}

export async function printStream(chunks: AsyncIterable<Uint8Array>, signal: AbortSignal): Promise<void> {
  for await (const chunk of chunks) {
    print(chunk);
    await checkpoint(signal);
  }
}

export function flush(): void {
  encodePending();
  drain(true);
}

/** To standard error. A failure to report is not itself worth failing for. */
export function printError(text: string): void {
  try {
    // A progress line ends in CR, to be drawn over.
    writeAll(2, encodeText(isTerminal(2) ? text.replace(/^.*?(?=\r?$)/s, withoutControls) : text));
  } catch {}
}

let onWarning = (message: string): void => printError(`warning: ${escapeControls(message)}\n`);

/** For a server, which must not wait for whoever reads its standard error. */
export function divertWarnings(listener: (message: string) => void): void {
  onWarning = listener;
}

export function warn(message: string): void {
  onWarning(message);
}
