import { decodeText, GitError, limitExceeded } from "@packwire/bytes";
import { DEFAULT_MAX_LINES, type Hunk } from "../hunks.ts";
import { readBinaryHunk } from "./binary-text.ts";
import { PatchCursor } from "./cursor.ts";
import type { FileHeader, FilePatch } from "./file-patch.ts";
import { readGitHeader } from "./git-header.ts";
import { HUNK_START, readHunk } from "./hunk-text.ts";
import { readPlainHeader } from "./plain-header.ts";

export interface ParsePatchOptions {
  /** How many leading components to remove from paths, as `-p`. Default: 1, or 0 for a plain diff of names without any. */
  strip?: number;
  /** Is put before every path, as `--directory`. */
  directory?: string;
  /** Where the patch is applied from. A plain diff's paths start there, and git's at the top. */
  currentDirectory?: string;
  /** Counts each hunk's lines, in place of trusting its ranges. */
  recount?: boolean;
  /** Default: 2 million. */
  maxLines?: number;
}

/** What is longer cannot be a string. */
const LONGEST_PATCH = 500 * 2 ** 20;

const asPrefix = (directory = ""): string => directory.replace(/(?<=[^/])$/, "/");

function readBinary(cursor: PatchCursor): FilePatch["binary"] {
  if (/^(?:Binary files|Files) /.test(cursor.line) && cursor.line.endsWith(" differ\n")) {
    cursor.advance();
    return {};
  }
  if (cursor.line !== "GIT binary patch\n") return undefined;
  cursor.advance();
  const forward = readBinaryHunk(cursor);
  if (!forward) throw cursor.error("the binary patch has no data");
  return { forward, backward: readBinaryHunk(cursor) };
}

function readBody(cursor: PatchCursor, header: FileHeader, recount: boolean): FilePatch {
  const { oldPath, newPath, oldMode, newMode } = header;
  const hunks: Hunk[] = [];
  while (cursor.sees("@@ -")) hunks.push(readHunk(cursor, recount));
  if (oldPath === undefined && hunks.some(({ oldCount }) => oldCount > 0))
    throw cursor.error("a new file depends on old lines");
  if (newPath === undefined && hunks.some(({ newCount }) => newCount > 0))
    throw cursor.error("a deleted file still has lines");
  const binary = hunks.length > 0 ? undefined : readBinary(cursor);
  const changesMode = oldMode !== undefined && newMode !== undefined && oldMode !== newMode;
  if (hunks.length === 0 && !binary && oldPath === newPath && !changesMode)
    throw cursor.error("a header has no changes after it");
  return { ...header, hunks, binary };
}

/**
 * The files of a patch, which may be git's or a plain unified diff. Text around them, such as a commit's message,
 * is passed over. It fails with `invalid-argument` if the patch is malformed.
 */
export function parsePatch(patch: Uint8Array | string, options: ParsePatchOptions = {}): FilePatch[] {
  const { recount = false, maxLines = DEFAULT_MAX_LINES } = options;
  let { strip } = options;
  if (strip !== undefined && !(Number.isInteger(strip) && strip >= 0))
    throw new GitError("invalid-argument", `strip cannot be ${strip}`);
  if (patch.length > LONGEST_PATCH) throw limitExceeded("the patch", "on a string's length", LONGEST_PATCH);
  const cursor = new PatchCursor(typeof patch === "string" ? patch : decodeText(patch), maxLines);
  const [root, here] = [asPrefix(options.directory), asPrefix(options.currentDirectory)];
  const files: FilePatch[] = [];
  while (cursor.line !== "") {
    let header: FileHeader | undefined;
    if (cursor.sees("diff --git ")) header = readGitHeader(cursor, strip ?? 1);
    else if (cursor.sees("--- ", "+++ ", "@@ -")) [header, strip] = readPlainHeader(cursor, strip, here);
    else if (HUNK_START.test(cursor.line)) throw cursor.error("a hunk has no header");
    else cursor.advance();
    if (!header) continue;
    const prefix = header.plain ? here + root : root;
    const [oldPath, newPath] = [header.oldPath, header.newPath].map((path) => path && prefix + path);
    files.push(readBody(cursor, { ...header, oldPath, newPath }, recount));
  }
  return files;
}
