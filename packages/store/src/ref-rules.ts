import { checkpoint, escapeControls, GitError, type GitErrorCode, isGitError, quote } from "@packwire/bytes";
import { Config, type Environment } from "@packwire/config";
import { REF_REFUSALS, refuseSettings } from "@packwire/config/internal";
import type { ObjectHeader } from "@packwire/object";
import { type ObjectId, parseId } from "@packwire/oid";
import { checkRefName, type PackedRef, type RefValue } from "@packwire/refs";
import type { ObjectReader } from "./objects.ts";
import { peelTags } from "./reading.ts";
import { checkUpdateNames } from "./ref-names.ts";
import type { Ref, RefUpdate } from "./refs.ts";

// What every ref store refuses, however it keeps its refs.

/** The names that cannot exist beside this one because they would be its directories. */
export function ancestorsOf(name: string): string[] {
  return Array.from(name.matchAll(/\//g), ({ index }) => name.slice(0, index)).slice(1);
}

/** Git's words for why one update of a batch was left out. */
export type RefusalReason =
  | "refname conflict"
  | "reference conflict due to case-insensitive filesystem"
  | "reference already exists"
  | "reference does not exist"
  | "incorrect old value provided"
  | "invalid new value provided"
  | "expected symref but found regular ref";

export interface Refusal {
  readonly ref: string;
  readonly reason: RefusalReason;
}

/** An error that is one update's alone, so that the others can go on. */
export function refusal(code: GitErrorCode, message: string, ref: string, reason: RefusalReason): GitError {
  return new GitError(code, message, { cause: { ref, reason } });
}

export function refusalOf(error: unknown): Refusal | undefined {
  const cause = isGitError(error) ? (error.cause as Partial<Refusal> | undefined) : undefined;
  return cause?.ref && cause.reason ? (cause as Refusal) : undefined;
}

export function nameConflict(name: string, other: string, otherExists: boolean): GitError {
  const problem = otherExists
    ? `${quote(other)} exists; cannot create ${quote(name)}`
    : `cannot process ${quote(name)} and ${quote(other)} at the same time`;
  return refusal("ref-conflict", problem, name, "refname conflict");
}

/** Whether an update is of the ref that its name leads to, and not of a symbolic ref itself. */
export function followsSymrefs({ value, noDeref, deref, expectedTarget }: RefUpdate): boolean {
  return !noDeref && (deref || (expectedTarget === undefined && !(value && "target" in value)));
}

/** `name` is the ref that the update leads to. It holds `current`, which comes to `id`. */
export function checkExpected(
  { name: given, expected, expectedTarget }: RefUpdate,
  name: string,
  current: RefValue | undefined,
  id: ObjectId | undefined,
): void {
  const stale = (problem: string, reason: RefusalReason, what = "cannot lock ref"): GitError =>
    refusal("stale-ref", `${what} ${quote(given)}: ${problem}`, name, reason);
  if (!current) {
    if (!expected && expectedTarget === undefined) return;
    throw stale(`unable to resolve reference ${quote(name)}`, "reference does not exist");
  }
  if (expectedTarget !== undefined) {
    if ("id" in current) {
      const problem = `expected symref with target ${quote(expectedTarget)}: but is a regular ref`;
      throw stale(problem, "expected symref but found regular ref");
    }
    const problem = `is at ${escapeControls(current.target)} but expected ${expectedTarget}`;
    if (current.target !== expectedTarget)
      throw stale(problem, "incorrect old value provided", "verifying symref target:");
  }
  if (expected === null)
    throw stale(`${id ? "reference" : "dangling symref"} already exists`, "reference already exists");
  if (expected === undefined || expected === id) return;
  throw id
    ? stale(`is at ${id} but expected ${expected}`, "incorrect old value provided")
    : stale(`reference is missing but expected ${expected}`, "reference does not exist");
}

/** Refuses an id that is not in the store, and for a branch one that is not a commit. */
export async function checkNewId(objects: ObjectReader, name: string, id: ObjectId): Promise<ObjectHeader> {
  const header = await objects.readHeader(parseId(id, objects.hash));
  const invalid = (code: GitErrorCode, what: string): GitError =>
    refusal(code, `trying to write ${what}`, name, "invalid new value provided");
  if (!header) throw invalid("missing-object", `ref ${quote(name)} with nonexistent object ${id}`);
  if (header.type !== "commit" && (name === "HEAD" || name.startsWith("refs/heads/")))
    throw invalid("wrong-type", `non-commit object ${id} to branch ${quote(name)}`);
  return header;
}

/** The refs that `initialize` is given, once they are checked, with each annotated tag peeled. */
export async function checkInitialRefs(
  objects: ObjectReader,
  refs: readonly Pick<Ref, "name" | "id">[],
): Promise<PackedRef[]> {
  checkUpdateNames(refs, checkRefName);
  const names = new Set(refs.map(({ name }) => name));
  const checked: PackedRef[] = [];
  for (const { name, id } of refs) {
    if (!name.startsWith("refs/"))
      throw new GitError("invalid-ref-name", `${quote(name)} does not start with refs/`);
    const above = ancestorsOf(name).find((ancestor) => names.has(ancestor));
    if (above) throw nameConflict(name, above, false);
    const header = await checkNewId(objects, name, id);
    checked.push(
      header.type === "tag" ? { name, id, peeled: (await peelTags(objects, id)).id } : { name, id },
    );
    await checkpoint(undefined);
  }
  return checked;
}

/** A hook that runs before a push is accepted could otherwise name objects that are then thrown away. */
export function checkNotQuarantined(env: Environment | undefined): void {
  if (env?.GIT_QUARANTINE_PATH !== undefined)
    throw new GitError("forbidden", "ref updates forbidden inside quarantine environment");
}

/** Naming the format that the repository has anyway changes nothing. */
export function checkRefBackend(env: Environment | undefined, format: string): void {
  if (env?.GIT_REFERENCE_BACKEND !== format)
    refuseSettings(REF_REFUSALS, "opening a repository", { config: new Config([]), env });
}

/** In milliseconds. A negative setting means for ever. */
export function lockTimeout(config: Config, key: string, usual: number): number {
  const timeout = config.getInteger(key) ?? usual;
  return timeout < 0 ? Infinity : timeout;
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
