import { openSync, writeSync } from "node:fs";
import type { Asker } from "packwire";

/** Reads a line from the terminal itself, whatever standard input is. Undefined if there is none. */
export const askTerminal: Asker = async (prompt, { secret, signal }) => {
  const { ReadStream } = await import("node:tty");
  let input: number;
  let descriptor: number;
  try {
    const isWindows = process.platform === "win32";
    input = openSync(isWindows ? "\\\\.\\CONIN$" : "/dev/tty", "r+");
    descriptor = isWindows ? openSync("\\\\.\\CONOUT$", "r+") : input;
  } catch {
    return undefined;
  }
  const terminal = new ReadStream(input).setRawMode(secret).setEncoding("utf8");
  const stop = (): void => void terminal.push(null);
  signal.addEventListener("abort", stop);
  try {
    writeSync(descriptor, prompt);
    const typed: string[] = [];
    for await (const chunk of terminal.iterator({ destroyOnReturn: false })) {
      for (const character of chunk as string) {
        if (character === "\r" || character === "\n") return typed.join("");
        if (character === "\x03") process.kill(process.pid, "SIGINT");
        if (character === "\x03" || character === "\x04") return undefined;
        if (character === "\x7f" || character === "\b") typed.pop();
        else if (character === "\x15") typed.length = 0;
        else typed.push(character);
      }
    }
    return undefined;
  } finally {
    signal.removeEventListener("abort", stop);
    if (secret) writeSync(descriptor, "\n");
    terminal.setRawMode(false).destroy();
  }
};
