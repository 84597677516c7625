import type { FileSystem } from "./file-system.ts";

/** Text for a file's name or content that says which process is using it. Empty where processes cannot be told apart. */
export function ownerMark({ processes }: FileSystem): string {
  return processes ? `pw${processes.scope}p${processes.pid}_` : "";
}

/** Whether the process that left a mark in `text` is still there. Undefined if there is no mark, or no way to ask. */
export function isOwnerRunning({ processes }: FileSystem, text: string): boolean | undefined {
  const [, scope, pid] = /pw([0-9a-f]+)p(\d+)_/.exec(text) ?? [];
  return processes && scope === processes.scope ? processes.isRunning(Number(pid)) : undefined;
}
