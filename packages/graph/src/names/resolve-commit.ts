import type { ObjectId } from "@packwire/oid";
import { peel } from "@packwire/walk";
import { type RevisionSource, resolveRevision } from "./revision.ts";

/** The commit that a revision names, or that its tag leads to. */
export async function resolveCommit(source: RevisionSource, revision: string): Promise<ObjectId> {
  return peel(source.objects, await resolveRevision(source, revision, { prefer: "commit" }), "commit");
}
