import type { OperationOptions } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { EncodePackOptions } from "@packwire/packfile";
import { packSettings } from "@packwire/packfile";
import type { PruneOptions } from "../survivors.ts";
import type { Limits, Plan, RepositoryFacts } from "./plan.ts";

export interface WorkOptions extends OperationOptions, PruneOptions, EncodePackOptions {}

/** `overtaken`: someone else changed the packs first. `spared`: a writer was in the way of pruning. */
export type Outcome = "done" | "overtaken" | "spared";

/** What upkeep needs of a kind of store. */
export interface Site {
  /** Removes what dead writers have left. Unless `isThorough`, it is cheap enough to follow every push. */
  sweep(isThorough: boolean): Promise<void>;
  /** What is dear to find out is left out, where `limits` show that it cannot matter. */
  survey(limits: Limits): Promise<RepositoryFacts>;
  /** Fails with `locked` if someone else is at work, where that can be known. */
  exclusively(work: () => Promise<void>): Promise<void>;
  merge(group: Plan["merges"][number], options: WorkOptions): Promise<Outcome>;
  /** With `expire`, it prunes too. */
  rewrite(options: WorkOptions): Promise<Outcome>;
  writeGraph?(options: WorkOptions): Promise<void>;
}

/** Of an index, each object takes its id, a checksum and an offset. */
export const countOf = (indexSize: number, idLength: number): number =>
  Math.max(Math.floor((indexSize - 1032 - 2 * idLength) / (idLength + 8)), 0);

/** Work that shares a process with requests takes one thread and little memory, unless the settings say otherwise. */
export function modestPacking(config: Config): EncodePackOptions {
  const settings = packSettings(config);
  return {
    ...settings,
    threads: settings.threads ?? 1,
    windowMemory: settings.windowMemory ?? 16 * 2 ** 20,
    deltaCacheSize: settings.deltaCacheSize ?? 16 * 2 ** 20,
  };
}
