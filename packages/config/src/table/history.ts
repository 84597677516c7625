import type { Refusal, SettingsArea } from "./area.ts";

export const HISTORY_REFUSALS: readonly Refusal[] = [];

export const HISTORY_SETTINGS: SettingsArea = {
  title: "Logs, diffs and listings",
  applied: [],
  harmless: [],
  refused: HISTORY_REFUSALS,
};
