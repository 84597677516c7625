import type { Refusal, SettingsArea } from "./area.ts";

const OTHER_STRATEGY = /^(?!(?:ort|recursive|octopus|ours)$)/;

export const WORK_TREE_REFUSALS: readonly Refusal[] = [
  {
    key: "pull.twohead",
    operations: ["merge"],
    values: OTHER_STRATEGY,
    effect: "names another merge strategy",
  },
  {
    key: "pull.octopus",
    operations: ["octopus merge"],
    values: OTHER_STRATEGY,
    effect: "names another merge strategy",
  },
  {
    key: "submodule.recurse",
    operations: ["checkout", "reset", "restore", "pull"],
    effect: "would update a submodule that is checked out",
  },
  {
    key: "commit.gpgSign",
    operations: ["unsigned commit"],
    effect: "asks for a signature: pass the option sign",
  },
  { key: "tag.gpgSign", operations: ["unsigned tag"], effect: "asks for a signature: pass the option sign" },
  {
    key: "tag.forceSignAnnotated",
    operations: ["unsigned tag"],
    effect: "asks for a signature: pass the option sign",
  },
];

const applied: SettingsArea["applied"] = [
  {
    keys: [
      "user.name",
      "user.email",
      "user.useConfigOnly",
      "author.name",
      "author.email",
      "committer.name",
      "committer.email",
    ],
  },
  {
    keys: [
      "GIT_AUTHOR_NAME",
      "GIT_AUTHOR_EMAIL",
      "GIT_AUTHOR_DATE",
      "GIT_COMMITTER_NAME",
      "GIT_COMMITTER_EMAIL",
      "GIT_COMMITTER_DATE",
      "EMAIL",
    ],
  },
  {
    keys: ["commit.gpgSign", "tag.gpgSign", "tag.forceSignAnnotated", "merge.verifySignatures"],
    note: "By the command, and by `Repository` on Node. Elsewhere the caller has to pass `sign` or `verifier`.",
  },
  {
    keys: [
      "user.signingKey",
      "gpg.format",
      "gpg.program",
      "gpg.<format>.program",
      "gpg.minTrustLevel",
      "gpg.ssh.allowedSignersFile",
      "gpg.ssh.defaultKeyCommand",
      "gpg.ssh.revocationFile",
    ],
  },
  {
    keys: [
      "commit.cleanup",
      "commit.status",
      "commit.template",
      "core.commentChar",
      "core.commentString",
      "core.editor",
      "GIT_EDITOR",
      "GIT_MERGE_AUTOEDIT",
    ],
  },
  {
    keys: ["i18n.commitEncoding"],
    note: "Text that a program passes as characters, and not as bytes, is stored as UTF-8.",
  },
  {
    keys: [
      "notes.rewrite.<command>",
      "notes.rewriteMode",
      "notes.rewriteRef",
      "GIT_NOTES_REWRITE_MODE",
      "GIT_NOTES_REWRITE_REF",
    ],
    note: "By an amend.",
  },
  {
    keys: [
      "GIT_INDEX_FILE",
      "GIT_INDEX_VERSION",
      "index.version",
      "GIT_OPTIONAL_LOCKS",
      "add.ignoreErrors",
      "add.ignore-errors",
    ],
  },
  { keys: ["feature.manyFiles"], note: "A new index is of version 4." },
  {
    keys: ["GIT_LITERAL_PATHSPECS", "GIT_GLOB_PATHSPECS", "GIT_NOGLOB_PATHSPECS", "GIT_ICASE_PATHSPECS"],
    note: "To paths on the command line.",
  },
  { keys: ["core.attributesFile", "core.excludesFile", "GIT_ATTR_NOSYSTEM"] },
  {
    keys: ["attr.tree", "GIT_ATTR_SOURCE"],
    note: "Except by a clone, which uses the tree that it checks out.",
  },
  {
    keys: [
      "core.autocrlf",
      "core.eol",
      "core.checkRoundtripEncoding",
      "filter.<driver>.clean",
      "filter.<driver>.smudge",
      "filter.<driver>.required",
    ],
  },
  { keys: ["core.safecrlf"], note: "`warn` prints nothing." },
  {
    keys: ["filter.<driver>.process"],
    note: "LFS is built in. Any other filter needs `clean` and `smudge` too, which are run in its place; without them its files are refused.",
  },
  { keys: ["core.fileMode", "core.symlinks", "core.trustctime", "core.ignoreStat"] },
  {
    keys: ["core.ignoreCase", "core.precomposeUnicode"],
    note: "Both are probed by `init` and `clone`. For refs, the disk itself is asked whether it ignores case.",
  },
  { keys: ["core.protectHFS"], note: "Always on." },
  {
    keys: ["core.protectNTFS"],
    note: "Spellings of `.git` are always refused. On Windows, turning it off lets the index have names that no file can.",
  },
  {
    keys: ["core.sparseCheckout", "sparse.expectFilesOutsideOfPatterns"],
    note: "What is outside git's patterns stays out of the work tree. A change of the patterns is left for git to carry out.",
  },
  { keys: ["branch.autoSetupMerge", "branch.autoSetupRebase", "checkout.defaultRemote", "checkout.guess"] },
  { keys: ["branch.<name>.mergeOptions"], note: "A flag that is not supported is refused by name." },
  {
    keys: [
      "merge.autoStash",
      "merge.conflictStyle",
      "merge.default",
      "merge.defaultToUpstream",
      "merge.directoryRenames",
      "merge.ff",
      "merge.renameLimit",
      "merge.renames",
    ],
  },
  {
    keys: [
      "merge.log",
      "merge.summary",
      "merge.branchdesc",
      "branch.<name>.description",
      "merge.suppressDest",
    ],
  },
  {
    keys: ["merge.renormalize"],
    note: "To line endings, `ident` and encodings, in a file that both sides have changed.",
  },
  { keys: ["merge.stat", "merge.diffstat"], note: "`compact` shows the usual summary." },
  {
    keys: ["merge.<driver>.driver"],
    note: "The program is not run: its files are left in conflict, with a warning that names it.",
  },
  { keys: ["pull.autoStash", "rebase.autoStash", "pull.ff", "pull.twohead", "pull.octopus"] },
  {
    keys: ["pull.rebase", "branch.<name>.rebase"],
    note: "A pull fast-forwards, and is refused where it would have to rebase.",
  },
  { keys: ["rerere.enabled", "rerere.autoUpdate"] },
  {
    keys: [
      "status.branch",
      "status.relativePaths",
      "status.renameLimit",
      "status.renames",
      "status.short",
      "status.showStash",
      "status.showUntrackedFiles",
    ],
  },
  { keys: ["submodule.<name>.ignore"], note: "`all`. The files in a submodule are never looked at." },
];

const harmless: SettingsArea["harmless"] = [
  {
    keys: [
      "checkout.thresholdForParallelism",
      "checkout.workers",
      "core.checkStat",
      "core.fsmonitor",
      "core.fsmonitorHookVersion",
      "core.preloadIndex",
      "core.untrackedCache",
      "fsmonitor.allowRemote",
      "fsmonitor.socketDir",
      "index.recordEndOfIndexEntries",
      "index.recordOffsetTable",
      "index.skipHash",
      "index.threads",
      "feature.*",
      "feature.experimental",
    ],
    note: "Speed. Git makes its caches again after packwire has written the index.",
  },
  {
    keys: ["core.splitIndex", "splitIndex.maxPercentChange", "splitIndex.sharedIndexExpire", "index.sparse"],
    note: "packwire writes a whole index. One that git has split or made sparse is refused by name.",
  },
  {
    keys: [
      "commit.verbose",
      "merge.verbosity",
      "GIT_MERGE_VERBOSITY",
      "merge.<driver>.name",
      "status.aheadBehind",
      "status.compareBranches",
      "status.displayCommentPrefix",
      "status.submoduleSummary",
    ],
    note: "Looks.",
  },
  {
    keys: ["core.sparseCheckoutCone"],
    note: "A cone's patterns mean the same when they are read as any others.",
  },
  {
    keys: [
      "branch.<name>.deleteMerged",
      "merge.tool",
      "merge.guitool",
      "merge.<driver>.recursive",
      "GIT_SEQUENCE_EDITOR",
      "trailer.separators",
      "trailer.where",
      "trailer.ifexists",
      "trailer.ifmissing",
      "trailer.<key-alias>.key",
      "trailer.<key-alias>.where",
      "trailer.<key-alias>.ifexists",
      "trailer.<key-alias>.ifmissing",
      "trailer.<key-alias>.command",
      "trailer.<key-alias>.cmd",
    ],
    note: "For commands and flags that packwire does not have.",
  },
  {
    keys: [
      "submodule.active",
      "submodule.alternateErrorStrategy",
      "submodule.alternateLocation",
      "submodule.fetchJobs",
      "submodule.propagateBranches",
      "submodule.<name>.active",
      "submodule.<name>.branch",
      "submodule.<name>.gitdir",
      "submodule.<name>.update",
      "submodule.<name>.url",
    ],
    note: "packwire does not clone, fetch or update submodules.",
  },
];

export const WORK_TREE_SETTINGS: SettingsArea = {
  title: "The work tree, commits and merges",
  applied,
  harmless,
  refused: WORK_TREE_REFUSALS,
};
