import type { Entry } from "./entry.ts";

export const archive: Record<string, Entry> = {};
