import type { Refusal, SettingsArea } from "./area.ts";

export const REF_REFUSALS: readonly Refusal[] = [];

export const REF_SETTINGS: SettingsArea = {
  title: "Refs and checks",
  applied: [],
  harmless: [],
  refused: REF_REFUSALS,
};
