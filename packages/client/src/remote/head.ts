import { quote } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { ListedRef } from "@packwire/protocol";
import { isFullRefName } from "@packwire/refs";

/** A remote ref that has a value. */
export type BornRef = ListedRef & { readonly id: ObjectId };

/** The branch that a remote's `HEAD` is on. If the server does not say, all those at the same commit. */
export function headBranches(refs: readonly BornRef[]): BornRef[] {
  const head = refs.find(({ name }) => name === "HEAD");
  return refs.filter(
    ({ name, id }) =>
      name.startsWith("refs/heads/") && (head?.target ? name === head.target : id === head?.id),
  );
}

/** Of several, git guesses the default branch, or `master`, or the first. */
export function findHeadBranch(refs: readonly BornRef[], defaultBranch: string): BornRef | undefined {
  const branches = headBranches(refs);
  const named = (branch: string): BornRef | undefined =>
    branches.find(({ name }) => name === `refs/heads/${branch}`);
  return named(defaultBranch) ?? named("master") ?? branches[0];
}

/** The refs that have a value and a name that is safe to store and to show. */
export function usableRefs(listed: readonly ListedRef[], onWarning?: (message: string) => void): BornRef[] {
  return listed.filter((ref): ref is BornRef => {
    if (!isFullRefName(ref.name))
      onWarning?.(`ignoring the remote ref ${quote(ref.name)}, whose name is not valid`);
    return isFullRefName(ref.name) && ref.id !== undefined;
  });
}
