import type { Entry } from "./entry.ts";

export const notes: Record<string, Entry> = {};
