import type { Context } from "../context.ts";

/** Resolves to the exit status, or to nothing for 0. */
export type Runner = (args: string[], context: Context) => Promise<number | undefined>;

export type Entry = readonly [summary: string, load: () => Promise<{ run: Runner }>];
