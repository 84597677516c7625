// The lines in which fetch and push say what became of each ref.

import { escapeControls, quote } from "@packwire/bytes";
import type { FetchStatus, PushStatus } from "@packwire/client";
import { isFailure } from "@packwire/client/internal";
import { type ObjectId, zeroId } from "@packwire/oid";
import type { FetchResult, PushedRef, PushResult } from "packwire";
import type { Context } from "../context.ts";
import { idFormatter } from "../repository/revisions.ts";
import { print, printError, warn } from "../terminal/output.ts";

export function shortRef(name: string): string {
  return escapeControls(name.replace(/^refs\/(?:heads|tags|remotes)\//, ""));
}

export function refKind(name: string, other: string): string {
  return name.startsWith("refs/tags/") ? "tag" : name.startsWith("refs/heads/") ? "branch" : other;
}

/** Shows the range between two ids as git does. */
export async function rangeFormatter(
  context: Context,
): Promise<(from: ObjectId, to: ObjectId, forced: boolean) => Promise<string>> {
  const shorten = await idFormatter(context, "");
  return async (from, to, forced) => `${await shorten(from)}${forced ? "..." : ".."}${await shorten(to)}`;
}

export async function reportFetch(
  context: Context,
  { url, refs, headMismatch }: FetchResult,
  flags: {
    verbose?: boolean;
    quiet?: boolean;
    porcelain?: boolean;
    writeFetchHead?: boolean;
    dryRun?: boolean;
  },
): Promise<void> {
  const range = await rangeFormatter(context);
  const zero = zeroId((await context.store()).hash);
  const passedOver = refs.filter((ref) => ref.status === "rejected" && !isFailure(ref));
  for (const { source, reason } of passedOver) warn(`rejected ${source} because ${reason}`);
  const shown = refs
    .filter((ref) => !passedOver.includes(ref))
    .filter(({ status }) => status !== "fetched" || flags.writeFetchHead !== false || flags.dryRun)
    .filter(({ status }) => (flags.quiet ? status === "rejected" : flags.verbose || status !== "up-to-date"));
  const width = shown.reduce(
    (widest, { source = "" }) => Math.max(widest, Math.min(shortRef(source).length, 40)),
    10,
  );
  if (shown.length > 0 && !flags.porcelain)
    printError(`From ${escapeControls(url.replace(/(?:\.git)?\/*$/, ""))}\n`);
  for (const {
    source = "(none)",
    destination = "FETCH_HEAD",
    oldId = zero,
    newId = zero,
    status,
    reason,
  } of shown) {
    const marks: Record<FetchStatus, [flag: string, summary?: string]> = {
      new: ["*", `[new ${refKind(source, "ref")}]`],
      fetched: ["*", refKind(source, "branch")],
      "up-to-date": ["=", "[up to date]"],
      "tag-updated": ["t", "[tag update]"],
      pruned: ["-", "[deleted]"],
      rejected: ["!", "[rejected]"],
      "fast-forward": [" "],
      forced: ["+"],
    };
    const [flag, summary = await range(oldId, newId, status === "forced")] = marks[status];
    const note = status === "forced" ? "forced update" : reason;
    if (flags.porcelain) print(`${flag} ${oldId} ${newId} ${destination}\n`);
    else
      printError(
        ` ${flag} ${summary.padEnd(17)} ${shortRef(source).padEnd(width)} -> ${shortRef(destination)}${note ? `  (${escapeControls(note)})` : ""}\n`,
      );
  }
  if (headMismatch && !flags.quiet) print(describeMismatch(headMismatch));
}

function describeMismatch({ remote, branch, local }: NonNullable<FetchResult["headMismatch"]>): string {
  const ours =
    "target" in local
      ? `'${local.target.replace(`refs/remotes/${remote}/`, "")}'`
      : `a detached HEAD pointing to '${local.id}'`;
  return `'HEAD' at '${remote}' is '${branch}', but we have ${ours} locally.\n`;
}

export async function reportPush(
  context: Context,
  { refs, error }: PushResult,
  flags: { verbose?: boolean; quiet?: boolean; porcelain?: boolean },
): Promise<void> {
  const range = await rangeFormatter(context);
  const write = flags.porcelain ? print : printError;
  const rank = ({ status }: PushedRef): number =>
    status === "up-to-date" ? 0 : status.endsWith("rejected") ? 2 : 1;
  if (error && refs.length === 0) printError(`error: ${escapeControls(error.message)}\n`);
  for (const url of new Set(refs.map((ref) => ref.url))) {
    const own = refs.filter((ref) => ref.url === url);
    const failed = error !== undefined || own.some((ref) => rank(ref) === 2);
    const shown = own
      .filter((ref) => (failed || !flags.quiet) && (flags.verbose || flags.porcelain || rank(ref) > 0))
      .sort((a, b) => rank(a) - rank(b));
    if (shown.length > 0) write(`To ${escapeControls(url)}\n`);
    for (const { source, destination, oldId, newId, status, reason } of shown) {
      const marks: Record<PushStatus, [flag: string, summary?: string]> = {
        new: ["*", `[new ${refKind(destination, "reference")}]`],
        deleted: ["-", "[deleted]"],
        "up-to-date": ["=", "[up to date]"],
        rejected: ["!", "[rejected]"],
        "remote-rejected": ["!", "[remote rejected]"],
        "fast-forward": [" "],
        forced: ["+"],
      };
      const [flag, summary = await range(oldId!, newId!, status === "forced")] = marks[status];
      const why = status === "forced" ? "forced update" : reason;
      const note = why ? ` (${escapeControls(why)})` : "";
      if (flags.porcelain)
        print(
          `${flag}\t${source ?? (status === "rejected" && !reason?.includes("deleting") ? "(delete)" : "")}:${escapeControls(destination)}\t${summary}${note}\n`,
        );
      else
        printError(
          ` ${flag} ${summary.padEnd(17)} ${source ? `${shortRef(source)} -> ` : ""}${shortRef(destination)}${note}\n`,
        );
    }
    if (failed) printError(`error: failed to push some refs to ${quote(url)}\n`);
  }
}
