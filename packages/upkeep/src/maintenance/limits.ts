import type { Config } from "@packwire/config";
import type { Limits } from "./plan.ts";

/** Why upkeep is looked at: it was asked for, a server took a push, or a program that stands in for git's ran. */
export type Occasion = "request" | "push" | "program";

const OFF_SWITCHES = ["maintenance.auto", "maintenance.gc.enabled", "maintenance.geometric-repack.enabled"];

function isTurnedOff(config: Config): boolean {
  return (
    OFF_SWITCHES.some((key) => config.getBoolean(key) === false) ||
    config.get("maintenance.strategy")?.toLowerCase() === "none" ||
    config.getInteger("maintenance.geometric-repack.auto") === 0 ||
    (config.getInteger("gc.auto") ?? 1) <= 0
  );
}

export function packsRefs(config: Config, isBare: boolean): boolean {
  const setting = config.getBooleanOr("gc.packRefs", "notbare") ?? true;
  return setting === "notbare" ? !isBare : setting;
}

/** Undefined if the settings forbid upkeep that nobody has asked for. */
export function limitsFor(occasion: Occasion, config: Config, isBare: boolean): Limits | undefined {
  const isAsked = occasion === "request";
  if (!isAsked && isTurnedOff(config)) return undefined;
  const packs = config.getInteger("gc.autoPackLimit") ?? (occasion === "push" ? 16 : 50);
  const leavesRefs =
    !packsRefs(config, isBare) || (!isAsked && config.getBoolean("maintenance.pack-refs.enabled") === false);
  // No pack may be removed there, so a merge would only add one.
  const isPrecious = config.getBoolean("extensions.preciousObjects");
  return {
    packs: isPrecious ? Infinity : isAsked ? 0 : packs > 0 ? packs : Infinity,
    looseObjects: isPrecious ? Infinity : isAsked ? 0 : (config.getInteger("gc.auto") ?? 6700),
    looseRefs: leavesRefs ? Infinity : isAsked ? 0 : 32,
    factor: Math.max(config.getInteger("maintenance.geometric-repack.splitFactor") ?? 2, 2),
    isEager: occasion === "push" && !isPrecious,
  };
}
