import type { SettingsArea } from "./area.ts";
import { HISTORY_SETTINGS } from "./history.ts";
import { REF_SETTINGS } from "./refs.ts";
import { REPOSITORY_SETTINGS } from "./repository.ts";
import { SERVING_SETTINGS } from "./serving.ts";
import { TRANSFER_SETTINGS } from "./transfer.ts";
import { WORK_TREE_SETTINGS } from "./work-tree.ts";

/** Every setting and environment variable of git's, and what packwire does about it. */
export const SETTINGS_TABLE: readonly SettingsArea[] = [
  REPOSITORY_SETTINGS,
  REF_SETTINGS,
  TRANSFER_SETTINGS,
  SERVING_SETTINGS,
  WORK_TREE_SETTINGS,
  HISTORY_SETTINGS,
];
