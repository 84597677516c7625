import { describeDivergence, describeFollowing, type Following } from "@packwire/history/internal";
import { FileMode } from "@packwire/object";
import { type HashAlgorithm, zeroId } from "@packwire/oid";
import type { Status } from "@packwire/worktree";

export interface StatusView {
  readonly status: Status;
  readonly following: Following | undefined;
  /** How many to mention. */
  readonly stashes: number;
  /** A path from the top, as it is to be shown. */
  readonly showPath: (path: string) => string;
}

/** `--short` and `--porcelain`. */
export function formatShort(
  { status, following, showPath }: StatusView,
  branch: boolean,
  nul: boolean,
): string {
  const show = (path: string): string => (nul ? path : showPath(path).replace(/^[^"].* .*|^ .*/s, '"$&"'));
  const lines = status.changes.map(
    ({ code, path, from }) =>
      `${code} ${from === undefined ? show(path) : nul ? `${path}\0${from}` : `${show(from)} -> ${show(path)}`}`,
  );
  const divergence = following && describeDivergence(following.counts);
  const head = `${status.head ? "" : "No commits yet on "}${status.branch ?? "HEAD (no branch)"}${following ? `...${following.name}` : ""}${divergence ? ` [${divergence}]` : ""}`;
  return [
    ...(branch ? [`## ${head}`] : []),
    ...lines,
    ...status.untracked.map((path) => `?? ${show(path)}`),
    ...status.ignored.map((path) => `!! ${show(path)}`),
  ]
    .map((line) => line + (nul ? "\0" : "\n"))
    .join("");
}

/** `--porcelain=v2`. */
export function formatVersion2(
  { status, following, stashes, showPath }: StatusView,
  branch: boolean,
  nul: boolean,
  hash: HashAlgorithm,
): string {
  const show = nul ? String : showPath;
  const lines: string[] = branch
    ? [`# branch.oid ${status.head ?? "(initial)"}`, `# branch.head ${status.branch ?? "(detached)"}`]
    : [];
  if (branch && following) lines.push(`# branch.upstream ${following.name}`);
  if (branch && following?.counts)
    lines.push(`# branch.ab +${following.counts.ahead} -${following.counts.behind}`);
  if (stashes > 0) lines.push(`# stash ${stashes}`);
  for (const { path, code, from, similarity, head, index, fileMode, conflict } of status.changes.toSorted(
    (a, b) => Number(Boolean(a.conflict)) - Number(Boolean(b.conflict)),
  )) {
    const versions = conflict ? [conflict.base, conflict.ours, conflict.theirs] : [head, index];
    const modes = [...versions.map((version) => version?.mode), fileMode];
    const submodule = modes.includes(FileMode.gitlink) ? `S${code[1] === "M" ? "C" : "."}..` : "N...";
    const fields = [
      code.replaceAll(" ", "."),
      submodule,
      ...modes.map((mode = 0) => mode.toString(8).padStart(6, "0")),
      ...versions.map((version) => version?.id ?? zeroId(hash)),
    ].join(" ");
    lines.push(
      from === undefined
        ? `${conflict ? "u" : 1} ${fields} ${show(path)}`
        : `2 ${fields} ${code.includes("C") ? "C" : "R"}${similarity} ${show(path)}${nul ? "\0" : "\t"}${show(from)}`,
    );
  }
  return [
    ...lines,
    ...status.untracked.map((path) => `? ${show(path)}`),
    ...status.ignored.map((path) => `! ${show(path)}`),
  ]
    .map((line) => line + (nul ? "\0" : "\n"))
    .join("");
}

const CHANGES: Readonly<Record<string, string>> = {
  A: "new file",
  C: "copied",
  D: "deleted",
  M: "modified",
  R: "renamed",
  T: "typechange",
};
const CONFLICTS: Readonly<Record<string, string>> = {
  DD: "both deleted",
  AU: "added by us",
  UD: "deleted by them",
  UA: "added by them",
  DU: "deleted by us",
  AA: "both added",
  UU: "both modified",
};

/** What git prints for people, as it does with `advice.statusHints` off. */
export function formatLong(
  { status, following, stashes, showPath }: StatusView,
  detached: string | undefined,
  progress: string,
  listsUntracked: boolean,
): string {
  const { changes, untracked, ignored, merging } = status;
  const column = (side: number): string[] =>
    changes.flatMap(({ code, path, from, conflict }) => {
      const letter = code[side]!;
      return conflict || letter === " "
        ? []
        : `${`${CHANGES[letter]}:`.padEnd(12)}${letter === "R" || letter === "C" ? `${showPath(from!)} -> ` : ""}${showPath(path)}`;
    });
  const [staged, unstaged] = [column(0), column(1)];
  const unmerged = changes.flatMap(({ code, path, conflict }) =>
    conflict ? `${`${CONFLICTS[code]}:`.padEnd(17)}${showPath(path)}` : [],
  );
  const section = (title: string, lines: readonly string[]): string =>
    lines.length > 0 ? `${title}:\n${lines.map((line) => `\t${line}\n`).join("")}\n` : "";
  const isCommittable = staged.length > 0 || (merging.length > 0 && unmerged.length === 0);
  const verdict =
    unstaged.length + unmerged.length > 0
      ? "no changes added to commit"
      : untracked.length > 0
        ? "nothing added to commit but untracked files present"
        : status.head && listsUntracked
          ? "nothing to commit, working tree clean"
          : "nothing to commit";
  return [
    `${status.branch === undefined ? (detached ?? "Not currently on any branch.") : `On branch ${status.branch}`}\n`,
    following && status.head ? `${describeFollowing(following)}\n` : "",
    progress,
    status.head ? "" : "\nNo commits yet\n\n",
    section("Changes to be committed", staged),
    section("Unmerged paths", unmerged),
    section("Changes not staged for commit", unstaged),
    section("Untracked files", untracked.map(showPath)),
    section("Ignored files", ignored.map(showPath)),
    isCommittable ? (listsUntracked ? "" : "Untracked files not listed\n") : `${verdict}\n`,
    stashes > 0 ? `Your stash currently has ${stashes} ${stashes > 1 ? "entries" : "entry"}\n` : "",
  ].join("");
}
