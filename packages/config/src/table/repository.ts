import type { Refusal, SettingsArea } from "./area.ts";

export const REPOSITORY_REFUSALS: readonly Refusal[] = [];

export const REPOSITORY_SETTINGS: SettingsArea = {
  title: "Repositories, objects and upkeep",
  applied: [],
  harmless: [],
  refused: REPOSITORY_REFUSALS,
};
