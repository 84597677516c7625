/** How a client's process ended. */
export interface Ending {
  /** Its exit status, or the name of the signal that killed it. */
  readonly status: number | string;
  /** What it printed, on either stream, without the middle if that was much. */
  readonly output: string;
  readonly timedOut: boolean;
}

/** What runtimes print when a program fails in a way that it did not plan for. Group 1 is where. */
const TRACES = [
  /^\s+at (.*:\d+:\d+\)?)(?: \{)?$/m, // JavaScript
  /^(FATAL ERROR: .*heap).*/m,
  /^ {2}File (".*", line \d+).*\n(?: {4}.*\n)*\S/m, // Python
  /^goroutine \d+ .*\[.*\]:\n.*\n\s*(\S*)/m, // Go
  /panicked at (.*)/, // Rust
  /^thread .* has (overflowed its stack)/m,
  /^\s+at ([\w.$/<>]+\(.*\))$/m, // Java and .NET
  /ERROR: (\w+Sanitizer: [\w-]+)/,
  /^BUG: (\S+)/m, // git, and its children
  /^error: (\S+ died of signal (?:4|6|7|8|11))$/m,
];

/** As a shell reports SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGKILL and SIGSEGV. Git refuses with 128, or 141. */
const FATAL_STATUSES = [132, 133, 134, 135, 136, 137, 139];
/** Windows reports an unhandled exception by its code. */
const FIRST_EXCEPTION_CODE = 0xc000_0000;

/** The line of the output that best says what went wrong. */
export function lastWords({ output }: Ending): string {
  const lines = output.split(/[\r\n]+/).filter((line) => line.trim() !== "");
  const telling = lines.find((line) => /^(?:[\w.]*(?:Error|Exception)\b|panic:|fatal:|BUG:)/.test(line));
  return (telling ?? lines.at(-1) ?? "").trim().slice(0, 200);
}

/** Where or how the client crashed, or undefined if it ended in good order. A refusal is in good order. */
export function crashOf({ status, output }: Ending): string | undefined {
  for (const trace of TRACES) {
    const place = trace.exec(output)?.[1];
    if (place !== undefined) return place.slice(-200);
  }
  if (typeof status === "string") return status === "SIGPIPE" ? undefined : status;
  return FATAL_STATUSES.includes(status) || status >= FIRST_EXCEPTION_CODE ? `status ${status}` : undefined;
}
