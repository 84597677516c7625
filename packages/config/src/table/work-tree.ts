import type { Refusal, SettingsArea } from "./area.ts";

export const WORK_TREE_REFUSALS: readonly Refusal[] = [];

export const WORK_TREE_SETTINGS: SettingsArea = {
  title: "The work tree, commits and merges",
  applied: [],
  harmless: [],
  refused: WORK_TREE_REFUSALS,
};
