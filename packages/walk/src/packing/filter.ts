import { GitError, quote } from "@packwire/bytes";
import { parseInteger } from "@packwire/config";
import type { ObjectType } from "@packwire/oid";
import { isObjectType, objectTypes } from "@packwire/oid";

/** What a partial clone leaves out. An object that is asked for by its id is sent all the same. */
export interface ObjectFilter {
  /** Blobs of this many bytes or more. */
  readonly blobLimit?: number;
  /** Trees and blobs this deep or deeper. A commit's own tree is at depth 0. */
  readonly treeDepth?: number;
  /** Objects of any other type. */
  readonly types?: readonly ObjectType[];
}

/** Reads `blob:none`, `blob:limit=<n>[kmg]`, `tree:<depth>`, `object:type=<type>` or `combine:<a>+<b>`. */
export function parseFilter(text: string): ObjectFilter {
  const invalid = (): GitError =>
    new GitError("invalid-argument", `invalid or unsupported filter ${quote(text)}`);
  let blobLimit: number | undefined;
  let treeDepth: number | undefined;
  let types: ObjectType[] | undefined;
  const pending = [text];
  for (let spec = pending.pop(); spec !== undefined; spec = pending.pop()) {
    const [, kind, argument = ""] =
      /^(blob:limit=|tree:|object:type=|combine:)(.+)$/s.exec(spec === "blob:none" ? "blob:limit=0" : spec) ??
      [];
    const number = Number(parseInteger(argument) ?? -1);
    if (kind === "combine:") {
      for (const part of argument.split("+"))
        pending.push(
          part.replace(/%([0-7][0-9a-f])/gi, (_, hex: string) =>
            String.fromCharCode(Number.parseInt(hex, 16)),
          ),
        );
    } else if (kind === "object:type=" && isObjectType(argument))
      types = (types ?? objectTypes).filter((type) => type === argument);
    else if (kind === "blob:limit=" && number >= 0) blobLimit = Math.min(blobLimit ?? number, number);
    else if (kind === "tree:" && number >= 0) treeDepth = Math.min(treeDepth ?? number, number);
    else throw invalid();
  }
  return { blobLimit, treeDepth, types };
}

/** The form to send, in which sizes have no unit. */
export function formatFilter({ blobLimit, treeDepth, types }: ObjectFilter): string {
  const specs = [
    ...(blobLimit === undefined ? [] : [blobLimit === 0 ? "blob:none" : `blob:limit=${blobLimit}`]),
    ...(treeDepth === undefined ? [] : [`tree:${treeDepth}`]),
    // No object is of two types.
    ...(types?.length === 0 ? ["blob", "tree"] : (types ?? [])).map((type) => `object:type=${type}`),
  ];
  if (specs.length === 0) throw new GitError("invalid-argument", "the filter is empty");
  return specs.length === 1 ? specs[0]! : `combine:${specs.join("+")}`;
}
