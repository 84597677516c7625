import { encodeText } from "@packwire/bytes";
import { FileMode, quotePath } from "@packwire/object";
import { type ObjectId, zeroId } from "@packwire/oid";
import { requireObject } from "@packwire/store";
import { diffLines, formatHunks, type HunkOptions, isBinary } from "@packwire/text-diff";
import type { FileVersion } from "@packwire/walk";
import type { Change } from "../change.ts";
import type { BlobSource } from "../renames/detect.ts";
import { formatBinary } from "./binary.ts";

export interface PatchOptions extends HunkOptions {
  /** Whether to spell out binary files, so that the patch can be applied. Default: true. */
  binary?: boolean;
  /** Takes the file as text, or with false as binary, whatever is in it. */
  text?: boolean;
  /** A file of more bytes than this counts as binary, as with `core.bigFileThreshold`. */
  maxTextSize?: number;
  /** Gives text to show in place of a file's content, as `textconv` does. */
  convert?: (version: FileVersion, path: string) => Promise<Uint8Array | undefined>;
  /** Shortens the ids in the `index` line. */
  abbreviate?: (id: ObjectId) => string | Promise<string>;
  /** Default: `a/` and `b/`. */
  prefixes?: readonly [string, string];
  /** As `core.quotePath`. Default: true. */
  ascii?: boolean;
}

export const octal = (mode: number): string => mode.toString(8).padStart(6, "0");

/** What a patch shows of a version. */
export async function contentOf(objects: BlobSource, version: FileVersion | undefined): Promise<Uint8Array> {
  if (!version) return new Uint8Array(0);
  return version.mode === FileMode.gitlink
    ? encodeText(`Subproject commit ${version.id}\n`)
    : (await requireObject(objects, version.id, "blob")).content;
}

/** A version's content as the options would have it shown, and whether that is binary. */
export async function readSide(
  objects: BlobSource,
  version: FileVersion | undefined,
  path: string,
  { text, convert, maxTextSize = Infinity }: PatchOptions,
): Promise<{ content: Uint8Array; binary: boolean }> {
  const converted = version && (await convert?.(version, path));
  if (converted) return { content: converted, binary: false };
  const content = await contentOf(objects, version);
  const binary = text === undefined ? content.length > maxTextSize || isBinary(content) : !text;
  return { content, binary: binary && version !== undefined };
}

export async function readSides(
  objects: BlobSource,
  { path, from = path, before, after }: Change,
  options: PatchOptions,
): Promise<[Uint8Array, Uint8Array, binary: boolean]> {
  const [a, b] = [
    await readSide(objects, before, from, options),
    await readSide(objects, after, path, options),
  ];
  return [a.content, b.content, a.binary || b.binary];
}

/** The lines of a patch's header that say where a renamed or copied file came from. */
export function formatOrigin(
  { status, similarity, from, path }: Change,
  options: Pick<PatchOptions, "ascii">,
): string {
  if (status !== "R" && status !== "C") return "";
  const verb = status === "R" ? "rename" : "copy";
  return `similarity index ${similarity}%\n${verb} from ${quotePath(from ?? path, options)}\n${verb} to ${quotePath(path, options)}\n`;
}

/** One file's part of a patch that `git apply` takes, as lossless text. */
export async function formatPatch(
  objects: BlobSource,
  change: Change,
  options: PatchOptions = {},
): Promise<string> {
  const { path, from = path, before, after, status } = change;
  const { binary = true, prefixes = ["a/", "b/"], abbreviate = String } = options;
  if (status === "U") return `* Unmerged path ${quotePath(path, options)}\n`;
  if (status === "T") {
    return (
      (await formatPatch(objects, { path, before, status: "D" }, options)) +
      (await formatPatch(objects, { path, after, status: "A" }, options))
    );
  }
  const [oldName, newName] = [quotePath(prefixes[0] + from, options), quotePath(prefixes[1] + path, options)];
  let summary = "";
  if (!before) summary += `new file mode ${octal(after!.mode)}\n`;
  else if (!after) summary += `deleted file mode ${octal(before.mode)}\n`;
  else if (before.mode !== after.mode)
    summary += `old mode ${octal(before.mode)}\nnew mode ${octal(after.mode)}\n`;
  summary += formatOrigin(change, options);
  let header = `diff --git ${oldName} ${newName}\n${summary}`;
  if (before?.id === after?.id) return header;

  const [oldContent, newContent, isOpaque] = await readSides(objects, change, options);
  // Git applies a binary patch only if it names both blobs in full.
  const show = (version: FileVersion | undefined): string | Promise<string> =>
    (isOpaque && binary ? String : abbreviate)(version?.id ?? zeroId(objects.hash));
  header += `index ${await show(before)}..${await show(after)}${before?.mode === after?.mode ? ` ${octal(after!.mode)}` : ""}\n`;
  const [oldLabel, newLabel] = [before ? oldName : "/dev/null", after ? newName : "/dev/null"];
  if (isOpaque && oldContent.length + newContent.length > 0) {
    return (
      header +
      (binary
        ? `GIT binary patch\n${await formatBinary(oldContent, newContent)}${await formatBinary(newContent, oldContent)}`
        : `Binary files ${oldLabel} and ${newLabel} differ\n`)
    );
  }
  const hunks = formatHunks(oldContent, newContent, options);
  if (hunks === "") return summary ? header : "";
  // The tab tells patch(1) where a name with a space in it ends.
  const ended = (label: string): string => (label.includes(" ") ? `${label}\t\n` : `${label}\n`);
  return `${header}--- ${ended(oldLabel)}+++ ${ended(newLabel)}${hunks}`;
}

export interface LineCounts {
  /** If true, the counts are the file's sizes in bytes, after and before. */
  readonly binary: boolean;
  readonly added: number;
  readonly deleted: number;
}

/** The numbers of `git diff --numstat`. */
export async function countLines(
  objects: BlobSource,
  change: Change,
  options: PatchOptions = {},
): Promise<LineCounts> {
  const [before, after, binary] = await readSides(objects, change, { ...options, convert: undefined });
  if (change.before?.id === change.after?.id) return { binary, added: 0, deleted: 0 };
  if (binary) return { binary, added: after.length, deleted: before.length };
  const edits = diffLines(before, after, options);
  return {
    binary,
    added: edits.reduce((sum, { newStart, newEnd }) => sum + newEnd - newStart, 0),
    deleted: edits.reduce((sum, { oldStart, oldEnd }) => sum + oldEnd - oldStart, 0),
  };
}
