import type { Refusal, SettingsArea } from "./area.ts";

export const SERVING_REFUSALS: readonly Refusal[] = [];

export const SERVING_SETTINGS: SettingsArea = {
  title: "Serving",
  applied: [],
  harmless: [],
  refused: SERVING_REFUSALS,
};
