import { quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { RefValue } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { updateEach } from "@packwire/store/internal";
import { type BornRef, headBranches } from "../remote/head.ts";
import type { Remote } from "../remote/remote.ts";

/** What a fetch does with `refs/remotes/<name>/HEAD`. */
export type HeadPolicy = "never" | "create" | "always" | "warn" | `warn-if-not-${string}`;

export function headPolicy(config: Config, { name }: Remote, onWarning?: (text: string) => void): HeadPolicy {
  if (name === undefined) return "never";
  for (const [key, known] of [
    [`remote.${name}.followRemoteHEAD`, /^(?:never|create|always|warn|warn-if-not-.*)$/s],
    ["fetch.followRemoteHEAD", /^(?:never|create|always|warn)$/],
  ] as const) {
    const value = config.get(key);
    if (value === undefined) continue;
    if (known.test(value)) return value as HeadPolicy;
    onWarning?.(`unrecognized ${key} value ${quote(value)} ignored`);
  }
  return "create";
}

/** The remote's `HEAD` is on `branch`, and what stands for it here was left as `local`. */
export interface HeadMismatch {
  readonly remote: string;
  readonly branch: string;
  readonly local: RefValue;
}

/** Points the remote's `HEAD` here where it points there. The fetch has happened, so a ref that is locked is passed over. */
export async function followHead(
  store: Store,
  { name: remote = "", mirror }: Remote,
  listed: readonly BornRef[],
  policy: HeadPolicy,
): Promise<HeadMismatch | undefined> {
  const [head, rival] = headBranches(listed);
  if (policy === "never" || !head || rival) return undefined;
  const branch = head.name.slice("refs/heads/".length);
  const isMirror = store.bare && mirror;
  const [name, target] = isMirror
    ? ["HEAD", head.name]
    : [`refs/remotes/${remote}/HEAD`, `refs/remotes/${remote}/${branch}`];
  if (!isMirror && (name === target || !(await store.refs.resolve(target)).id)) return undefined;
  const expected = isMirror || policy === "always" ? undefined : null;
  await updateEach(store.refs, [{ name, value: { target }, expected, message: "fetch" }], { atomic: true });
  const local = await store.refs.read(name);
  const isNews = policy.startsWith("warn") && policy !== `warn-if-not-${branch}`;
  return isNews && local && !("target" in local && local.target === target)
    ? { remote, branch, local }
    : undefined;
}
