import { escapeControls, type Progress } from "@packwire/bytes";
import { isTerminal, printError } from "./output.ts";

const TITLES: Readonly<Record<Progress["phase"], string>> = {
  counting: "Counting objects",
  compressing: "Compressing objects",
  writing: "Writing objects",
  receiving: "Receiving objects",
  resolving: "Resolving deltas",
  checkout: "Updating files",
  "large-files": "Transferring large files",
};

const REDRAW_INTERVAL_MS = 100;

/** Progress is for a terminal, unless it is asked for. */
export function wantsProgress(flags: { progress?: boolean; quiet?: boolean }): boolean {
  return flags.progress ?? (!flags.quiet && isTerminal(2));
}

/** Draws each phase on a line of standard error. */
export function progressMeter(): (progress: Progress) => void {
  const finished = new Set<string>();
  let drawnAt = 0;
  return ({ phase, done, total, bytes }) => {
    if (total === 0 || finished.has(phase) || (done < total && Date.now() - drawnAt < REDRAW_INTERVAL_MS))
      return;
    drawnAt = Date.now();
    if (done === total) finished.add(phase);
    const percent = String(Math.floor((done * 100) / total)).padStart(3);
    const size = bytes === undefined ? "" : `, ${(bytes / 2 ** 20).toFixed(2)} MiB`;
    printError(
      `${TITLES[phase]}: ${percent}% (${done}/${total})${size}${done === total ? ", done.\n" : "\r"}`,
    );
  };
}

/** Shows a line from the server, which must not be able to steer the terminal. */
export function showRemoteMessage(line: string): void {
  const text = line
    .replace(/[\r\n]$/, "")
    .split("\t")
    .map(escapeControls)
    .join("\t");
  printError(`remote: ${text}${line.endsWith("\r") ? "\r" : "\n"}`);
}
