import type { PatchCursor } from "./cursor.ts";
import type { FileHeader } from "./file-patch.ts";
import { isNoFile, LONGEST_HEADER_LINE, readName, readRepeatedName } from "./names.ts";

const FIELD =
  /^(---|\+\+\+|(?:old|new|new file|deleted file) mode|copy (?:from|to)|rename (?:from|to|old|new)|(?:dis)?similarity index|index) (.*\n)$/s;

/** Reads `diff --git` and the lines that belong to it. Undefined if there are none, as in a message that quotes one. */
export function readGitHeader(cursor: PatchCursor, strip: number): FileHeader | undefined {
  const names = cursor.advance().slice("diff --git ".length);
  const fields = new Map<string, string>();
  for (let match = FIELD.exec(cursor.line); match; match = FIELD.exec(cursor.line)) {
    fields.set(match[1]!.replace("rename old", "rename from").replace("rename new", "rename to"), match[2]!);
    cursor.advance();
  }
  if (fields.size === 0) return undefined;
  if ([names, ...fields.values()].some(({ length }) => length > LONGEST_HEADER_LINE))
    throw cursor.error("a line of the header is too long");

  const isNew = fields.has("new file mode");
  const isDeleted = fields.has("deleted file mode");
  const [copy, rename] = ["copy", "rename"].map(
    (verb) => fields.has(`${verb} from`) || fields.has(`${verb} to`),
  );
  if ([isNew, isDeleted, copy, rename].filter(Boolean).length > 1)
    throw cursor.error("the header's lines contradict each other");

  function pathOf(label: "---" | "+++", direction: "from" | "to", isAbsent: boolean): string | undefined {
    const labelled = fields.get(label);
    if (isAbsent && labelled !== undefined && !isNoFile(labelled))
      throw cursor.error(`${label} has to be /dev/null`);
    if (isAbsent) return undefined;
    // These names have no `a/` or `b/`.
    const moved = fields.get(`${copy ? "copy" : "rename"} ${direction}`);
    const stated = moved ? readName(moved, Math.max(strip - 1, 0), /[\r\n]/) : undefined;
    const shown = labelled && readName(labelled, strip);
    const expected = stated ?? (isNew || isDeleted ? readRepeatedName(names, strip) : undefined);
    if (expected && labelled && shown !== expected)
      throw cursor.error(`${label} names another file than the header`);
    const path = expected ?? shown ?? readRepeatedName(names, strip);
    if (!path) throw cursor.error(`the header names no file once ${strip} leading components are removed`);
    return path;
  }

  function modeOf(text: string | undefined): number | undefined {
    if (text === undefined) return undefined;
    if (!/^[0-7]{1,7}\s/.test(text)) throw cursor.error("a mode is invalid");
    return Number.parseInt(text, 8);
  }

  const [, oldId, newId, sharedMode] =
    /^(\w{1,64})\.\.(\w{1,64})(?: (.*))?/s.exec(fields.get("index") ?? "") ?? [];
  const score = Number.parseInt(
    fields.get("similarity index") ?? fields.get("dissimilarity index") ?? "",
    10,
  );
  return {
    oldPath: pathOf("---", "from", isNew),
    newPath: pathOf("+++", "to", isDeleted),
    copy,
    oldMode: modeOf(sharedMode ?? fields.get("old mode") ?? fields.get("deleted file mode")),
    newMode: modeOf(fields.get("new mode") ?? fields.get("new file mode")),
    oldId,
    newId,
    score: score >= 0 && score <= 100 ? score : undefined,
  };
}
