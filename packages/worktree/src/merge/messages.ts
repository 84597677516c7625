import type { Config } from "@packwire/config";
import type { Conflict } from "@packwire/diff";
import {
  cleanupMode,
  commentPrefixOf,
  cutLines,
  describeMerge,
  readRecoded,
  subjectOf,
} from "@packwire/history/internal";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { History, walkCommits } from "@packwire/walk";
import type { MergeBranchOptions } from "./options.ts";
import type { Head } from "./sources.ts";

/** The subjects of up to `most` of the commits that a source brings. */
async function listSubjects(
  store: DirectoryStore,
  config: Config,
  head: ObjectId,
  source: Head,
  most: number,
): Promise<string> {
  const subjects: string[] = [];
  for await (const { id } of walkCommits(await History.of(store), {
    include: [source.commit],
    exclude: [head],
  })) {
    const { parents, message } = await readRecoded(store.objects, config, id);
    if (parents.length < 2) subjects.push(subjectOf(message).trimStart() || id);
  }
  const [, kind, item, place] =
    /^(?:(?:remote-tracking )?(branch) )?(.*?) of (.*)$/s.exec(source.description) ?? [];
  const name =
    item === undefined
      ? source.description
      : place === "."
        ? item.replace(/^'(.*)'$/s, "$1")
        : `${item} of ${place}`;
  const isDescribed = kind && config.getBoolean("merge.branchdesc");
  const description =
    (isDescribed && config.get(`branch.${name}.description`)?.replace(/\n$/, "").split("\n")) || [];
  const isCut = subjects.length > most;
  const lines = [
    ...description.map((line) => `: ${line}`),
    ...subjects.slice(0, most),
    ...(isCut ? ["..."] : []),
  ];
  return `\n* ${name}:${isCut ? ` (${subjects.length} commits)` : ""}\n${lines.map((line) => `  ${line}\n`).join("")}`;
}

export async function draftMessage(
  store: DirectoryStore,
  config: Config,
  head: ObjectId,
  heads: readonly Head[],
  { message, log }: MergeBranchOptions,
): Promise<string> {
  let text =
    message?.replace(/\n*$/, "\n") ??
    (await describeMerge(store, config, heads, (await store.refs.resolve("HEAD")).name));
  for (const source of log ? heads : []) text += await listSubjects(store, config, head, source, log!);
  return text;
}

/** The comment that lists the conflicts, in a form that the commit's editor will drop. */
export function conflictsHint(
  config: Config,
  conflicts: readonly Conflict[],
  { cleanup }: MergeBranchOptions,
): string {
  const prefix = commentPrefixOf(config);
  const cut = [cleanup, cleanupMode(config, undefined, true)].includes("scissors")
    ? `\n${cutLines(prefix)}${prefix}`
    : "";
  return `${cut}\n${prefix} Conflicts:\n${conflicts.map(({ path }) => `${prefix}\t${path}\n`).join("")}`;
}
