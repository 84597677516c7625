// Shared among packwire's own packages. It is not public, and may change in any release.

export { requireIdentity } from "./authorship.ts";
export { findAlternates } from "./directory/alternates.ts";
export { parseRefFormat } from "./directory/format.ts";
export { findHooks } from "./directory/hooks.ts";
export { inDirectory, requireDirectory } from "./directory/in-directory.ts";
export { followGitFile } from "./directory/location.ts";
export { installPack, writeIndexFile, writePackFiles, writeWhole } from "./directory/pack-files.ts";
export { endKeeps, keepNewPack, PASSING_KEEP } from "./directory/pack-keeps.ts";
export { updateServerInfo } from "./directory/server-info.ts";
export { editConfigFile } from "./directory/settings.ts";
export { listOtherHeads, withHomeOf } from "./directory/work-tree-refs.ts";
export { findBranchUses } from "./directory/work-trees.ts";
export { asEmptyTree } from "./engine/empty-tree.ts";
export { checkRepacked, mergedContents, mergePacks, uploadRepacked } from "./engine/merged-pack.ts";
export { type HeldPack, type PackWorkshop, workshopOf } from "./engine/pack-workshop.ts";
export { type FsckSettings, parseFsckSettings, readFsckSettings } from "./fsck-settings.ts";
export { PROVISIONAL } from "./host/provisional.ts";
export { encodeRefHookInput, withRefHook } from "./ref-hook.ts";
export { isShared } from "./ref-names.ts";
export { refusalOf } from "./ref-rules.ts";
export { scanRefs } from "./ref-scan.ts";
export { checkSettingsFile } from "./settings-checks.ts";
export { listTips } from "./tips.ts";
export { type UpdateEachOptions, updateEach } from "./update-each.ts";
export { withObjects } from "./with-objects.ts";
export { writeTogether } from "./write-together.ts";
