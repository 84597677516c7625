import { quotePath } from "@packwire/object";
import { zeroId } from "@packwire/oid";
import { formatCombinedHunks } from "@packwire/text-diff";
import type { FileVersion } from "@packwire/walk";
import type { BlobSource } from "../renames/detect.ts";
import { octal, type PatchOptions, readSide } from "./patch.ts";

export interface CombinedChange {
  readonly path: string;
  readonly parents: readonly (FileVersion | undefined)[];
  readonly after: FileVersion | undefined;
}

/** One file's part of `git diff --cc`. With `unmerged`, the result is a file in the work tree, and the header is always shown. */
export async function formatCombinedPatch(
  objects: BlobSource,
  { path, parents, after }: CombinedChange,
  options: PatchOptions & { unmerged?: boolean } = {},
): Promise<string> {
  const { prefixes = ["a/", "b/"], abbreviate = String, unmerged } = options;
  const sides = await Promise.all(
    [after, ...parents].map((version) => readSide(objects, version, path, options)),
  );
  const [result, ...contents] = sides.map(({ content }) => content);
  const isOpaque = sides.some(({ binary }) => binary);
  const hunks = isOpaque || (!after && unmerged) ? "" : formatCombinedHunks(contents, result!, options);
  const modeDiffers = parents.some((parent) => parent?.mode !== after?.mode);
  if (!isOpaque && !hunks && !modeDiffers && !unmerged) return "";

  const [id, ...ids] = await Promise.all(
    [unmerged ? undefined : after, ...parents].map((version) =>
      abbreviate(version?.id ?? zeroId(objects.hash)),
    ),
  );
  const isNew = after !== undefined && parents.every((parent) => !parent);
  const modes = parents.map((parent) => octal(parent?.mode ?? 0)).join();
  let header = `diff --cc ${quotePath(path, options)}\nindex ${ids.join()}..${id}\n`;
  if (modeDiffers)
    header += isNew
      ? `new file mode ${octal(after.mode)}\n`
      : after
        ? `mode ${modes}..${octal(after.mode)}\n`
        : `deleted file mode ${modes}\n`;
  if (isOpaque) return `${header}Binary files differ\n`;
  return `${header}--- ${isNew ? "/dev/null" : quotePath(prefixes[0] + path, options)}\n+++ ${after ? quotePath(prefixes[1] + path, options) : "/dev/null"}\n${hunks}`;
}
