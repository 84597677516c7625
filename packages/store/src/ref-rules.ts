import { GitError, isGitError } from "@packwire/bytes";
import { checkpoint, quote } from "@packwire/bytes/internal";
import type { ObjectHeader } from "@packwire/object";
import { type ObjectId, parseId } from "@packwire/oid";
import { checkRefName, type PackedRef } from "@packwire/refs";
import type { ObjectReader } from "./objects.ts";
import { peelTags } from "./reading.ts";
import type { Ref, RefUpdate } from "./refs.ts";

// What every ref store refuses, however it keeps its refs.

/** The names that cannot exist beside this one because they would be its directories. */
export function ancestorsOf(name: string): string[] {
  return Array.from(name.matchAll(/\//g), ({ index }) => name.slice(0, index)).slice(1);
}

export function nameConflict(name: string, other: string): GitError {
  return new GitError("ref-conflict", `cannot create ${quote(name)} beside ${quote(other)}`);
}

/** Refuses a name that is there twice, or is a directory of another. */
export function checkNamesApart(names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) throw repeatedUpdate(name);
    seen.add(name);
  }
  for (const name of names) {
    const other = ancestorsOf(name).find((ancestor) => seen.has(ancestor));
    if (other) throw nameConflict(name, other);
  }
}

export function repeatedUpdate(name: string): GitError {
  return new GitError("invalid-argument", `multiple updates for ref ${quote(name)} not allowed`);
}

/** Whether an update is of the ref that its name leads to, and not of a symbolic ref itself. */
export function followsSymrefs({ value, noDeref, expectedTarget }: RefUpdate): boolean {
  return !noDeref && expectedTarget === undefined && !(value && "target" in value);
}

export function checkExpected(
  name: string,
  current: ObjectId | undefined,
  expected: ObjectId | null | undefined,
): void {
  if (expected === undefined || expected === (current ?? null)) return;
  const found = current ? `is at ${current}` : "does not exist";
  const wanted = expected ? `was expected at ${expected}` : "was expected not to exist";
  throw new GitError("stale-ref", `cannot update ${quote(name)}: it ${found}, but ${wanted}`);
}

/** Refuses an id that is not in the store, and for a branch one that is not a commit. */
export async function checkNewId(objects: ObjectReader, name: string, id: ObjectId): Promise<ObjectHeader> {
  const header = await objects.readHeader(parseId(id, objects.hash));
  if (!header)
    throw new GitError("missing-object", `cannot update ${quote(name)}: the object ${id} is missing`);
  if (header.type !== "commit" && (name === "HEAD" || name.startsWith("refs/heads/"))) {
    throw new GitError(
      "wrong-type",
      `cannot update the branch ${quote(name)}: ${id} is a ${header.type}, not a commit`,
    );
  }
  return header;
}

/** The refs that `initialize` is given, once they are checked, with each annotated tag peeled. */
export async function checkInitialRefs(
  objects: ObjectReader,
  refs: readonly Pick<Ref, "name" | "id">[],
): Promise<PackedRef[]> {
  checkNamesApart(refs.map(({ name }) => name));
  const checked: PackedRef[] = [];
  for (const { name, id } of refs) {
    if (!name.startsWith("refs/"))
      throw new GitError("invalid-ref-name", `${quote(name)} does not start with refs/`);
    checkRefName(name);
    const header = await checkNewId(objects, name, id);
    checked.push(
      header.type === "tag" ? { name, id, peeled: (await peelTags(objects, id)).id } : { name, id },
    );
    await checkpoint(undefined);
  }
  return checked;
}

export function alreadyHasRefs(example: string): GitError {
  return new GitError("already-exists", `the store already has refs, such as ${quote(example)}`);
}

export async function unlessBroken<Value>(reading: Promise<Value>): Promise<Value | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (isGitError(error, "corrupt-ref", "invalid-ref-name", "limit-exceeded")) return undefined;
    throw error;
  }
}
