import type { Entry } from "./entry.ts";

export const blame: Record<string, Entry> = {};
