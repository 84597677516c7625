import type { ClientRule } from "../scenario.ts";
import { DAMAGED_OBJECT_RULES } from "./damaged-objects.ts";
import { DAMAGED_PACK_RULES } from "./damaged-packs.ts";
import { DAMAGED_REPLY_RULES } from "./damaged-replies.ts";
import { HOST_RULES } from "./hosts.ts";
import { OBJECT_RULES } from "./objects.ts";
import { PACK_RULES } from "./packs.ts";

/** It comes first, and shows what the client keeps of a repository. */
export const PLAIN_RULE: ClientRule = {
  id: "plain-clone",
  text: "A plain repository is cloned",
  source: "gitprotocol-http, Smart Service git-upload-pack",
  demand: "clone",
  variants: { "": () => ({}) },
};

export const LAWFUL_RULES: readonly ClientRule[] = [...HOST_RULES, ...PACK_RULES, ...OBJECT_RULES];

export const DAMAGE_RULES: readonly ClientRule[] = [
  ...DAMAGED_REPLY_RULES,
  ...DAMAGED_PACK_RULES,
  ...DAMAGED_OBJECT_RULES,
];
