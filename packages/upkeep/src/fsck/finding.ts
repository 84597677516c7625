import { isGitError } from "@packwire/bytes";
import type { ObjectId, ObjectType } from "@packwire/oid";

export interface Finding {
  /**
   * `damaged` and `missing` are errors, as is `invalid` if its severity says so. `dangling` and `unreachable` are only
   * unused objects, and `root` and `tagged` come only when asked for.
   */
  readonly kind: "damaged" | "invalid" | "missing" | "dangling" | "unreachable" | "root" | "tagged";
  readonly severity: "error" | "warning" | "info";
  readonly id?: ObjectId;
  readonly type?: ObjectType;
  /** For a `damaged` or `invalid` one: where the fault is. */
  readonly part?: "object" | "pack" | "ref" | "commit-graph";
  /** With `nameObjects`: a way to reach the object. */
  readonly name?: string;
  /** For a `missing` one: an object that links to it. */
  readonly from?: Pick<Finding, "id" | "type" | "name">;
  readonly message: string;
}

export function damaged(part: Finding["part"], where: string, error: unknown, id?: ObjectId): Finding {
  if (!isGitError(error) || error.code === "aborted") throw error;
  return { kind: "damaged", severity: "error", part, id, message: `${where}: ${error.message}` };
}
