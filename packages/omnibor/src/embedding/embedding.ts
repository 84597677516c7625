// A manifest's id in a comment of the text that was built from it, by section 9 of the OmniBOR specification.

import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { type FileSystem, LockFile } from "@packwire/fs";
import { type Content, formatGitoid, type Gitoid, type ObjectId } from "@packwire/oid";
import { scanSource, withSource } from "@packwire/oid/internal";
import { artifactHex, artifactId, asArtifactId } from "../identify.ts";
import type { ManifestInput } from "../manifest.ts";
import { commentStyleOf } from "./comments.ts";

const LONGEST_LINE = 4096;
/** The specification spells the label in three ways. Quotes are left out of the marks, since they make a string. */
const COMMENT_LINE =
  /^[ \t]*(?:[^\w\s"`]{1,8}|REM|dnl)[ \t]*OmniBOR-Input-Manifest(?:s|-ID)?:[ \t]*\[([^\]\r\n]*)\][^\w\r\n]*$/gm;
const ARTIFACT_ID = /(?:^|,)[ \t]*gitoid:blob:sha256:([0-9a-f]{64})[ \t]*(?:,|$)/;

/** The id in the last `OmniBOR-Input-Manifests` comment line, if there is one. Ids of other kinds are passed over. */
export async function readManifestId(
  content: Content,
  { signal }: { signal?: AbortSignal } = {},
): Promise<Gitoid | undefined> {
  const decoder = new TextDecoder();
  let [unfinished, list] = ["", ""];
  function search(lines: string): void {
    if (!lines.includes("OmniBOR-Input-Manifest")) return;
    for (const [line, found] of lines.matchAll(COMMENT_LINE)) if (line.length < LONGEST_LINE) list = found!;
  }
  function add(chunk: Uint8Array): void {
    const text = unfinished + decoder.decode(chunk, { stream: true });
    const end = text.lastIndexOf("\n") + 1;
    search(text.slice(0, end));
    // A line that is too long stays so, however much of it is dropped.
    unfinished = text.slice(end, end + LONGEST_LINE);
  }
  await withSource(content, (source) => scanSource(source, add, signal), signal);
  search(unfinished);
  const hex = ARTIFACT_ID.exec(list)?.[1];
  return hex ? asArtifactId(hex as ObjectId) : undefined;
}

/** An artifact as an input of the next build: its own id, and the id of the manifest that it has embedded. */
export function manifestInputOf(
  content: Content,
  options: { signal?: AbortSignal } = {},
): Promise<ManifestInput> {
  return withSource(
    content,
    async (source) => {
      const manifest = await readManifestId(source, options);
      return { artifact: await artifactId(source, options), ...(manifest && { manifest }) };
    },
    options.signal,
  );
}

/**
 * Text with a blank line and the comment at its end, in place of one that is there. `comment` is what opens a comment,
 * and after a space what closes it, such as `#` or `<!-- -->`.
 */
export function embedManifestId(
  content: Uint8Array | string,
  manifest: Gitoid | string,
  comment: string,
): Uint8Array {
  const text = typeof content === "string" ? content : decodeText(content);
  if (text.includes("\0"))
    throw new GitError("wrong-type", "an id is embedded only in text, and this has a NUL");
  const [open, ...close] = comment.split(" ");
  const uri = formatGitoid(asArtifactId(artifactHex(manifest)));
  const line = [open, `OmniBOR-Input-Manifests: [ ${uri} ]`, ...close].join(" ");
  if (line.match(COMMENT_LINE)?.[0] !== line)
    throw new GitError("invalid-argument", `${quote(comment)} is not the mark of a comment`);

  const lineEnd = /\r?\n/.exec(text)?.[0] ?? "\n";
  const lines = text.split(/(?<=\n)/).filter(Boolean);
  const last = lines.findLastIndex((candidate) => candidate.trim() !== "");
  if (lines[last]?.match(COMMENT_LINE)) lines.length = last;
  if (lines.at(-1)?.endsWith("\n") === false) lines.push(lines.pop() + lineEnd);
  if (lines.at(-1)?.trim() !== "") lines.push(lineEnd);
  return encodeText(lines.join("") + line + lineEnd);
}

/** `embedManifestId` for a file, which is replaced in one step. Without `comment`, the file's name decides. */
export async function embedInFile(
  fs: FileSystem,
  path: string,
  manifest: Gitoid | string,
  options: { comment?: string } = {},
): Promise<void> {
  const { permissions } = (await fs.stat(path)) ?? {};
  await LockFile.replace(
    fs,
    path,
    async () => {
      const text = decodeText(await fs.readFile(path));
      return embedManifestId(
        text,
        manifest,
        options.comment ?? commentStyleOf(path, text.split("\n", 1)[0]!),
      );
    },
    { permissions },
  );
}
