import type { Refusal, SettingsArea } from "./area.ts";

export const REF_REFUSALS: readonly Refusal[] = [
  {
    key: "GIT_REFERENCE_BACKEND",
    operations: ["opening a repository"],
    values: /./,
    effect: "keeps the refs in another place or format than the repository's own",
  },
];

export const REF_SETTINGS: SettingsArea = {
  title: "Refs, hooks and checks",
  applied: [
    {
      keys: [
        "core.logAllRefUpdates",
        "core.filesRefLockTimeout",
        "core.packedRefsTimeout",
        "GIT_REFLOG_ACTION",
      ],
    },
    { keys: ["reftable.lockTimeout"], note: "The default is 5 seconds." },
    { keys: ["GIT_QUARANTINE_PATH"], note: "While it is set, no ref can be changed." },
    { keys: ["GIT_REF_PARANOIA"], note: "Always on." },
    {
      keys: ["core.hooksPath", "hook.<name>.command", "hook.<name>.event", "hook.<name>.enabled"],
      note: "The command runs hooks. The library runs only those that it is given.",
    },
    { keys: ["fsck.skipList", "fsck.*"] },
    { keys: ["pack.writeReverseIndex"] },
  ],
  harmless: [
    { keys: ["hook.jobs", "hook.<event>.jobs", "hook.<name>.parallel"], note: "Hooks run one at a time." },
    {
      keys: ["core.preferSymlinkRefs"],
      note: "A symbolic ref is read in either form, and written as a file.",
    },
    {
      keys: [
        "reftable.blockSize",
        "reftable.geometricFactor",
        "reftable.indexObjects",
        "reftable.restartInterval",
      ],
      note: "They only tune the layout of the tables.",
    },
    { keys: ["pack.indexVersion"], note: "Both versions are read, and version 2 is written." },
  ],
  refused: REF_REFUSALS,
};
