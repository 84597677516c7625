import type { Refusal, SettingsArea } from "./area.ts";

export const TRANSFER_REFUSALS: readonly Refusal[] = [];

export const TRANSFER_SETTINGS: SettingsArea = {
  title: "Clone, fetch and push",
  applied: [],
  harmless: [],
  refused: TRANSFER_REFUSALS,
};
