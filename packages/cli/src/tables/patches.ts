import type { Entry } from "./entry.ts";

export const patches: Record<string, Entry> = {};
