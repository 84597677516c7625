import { type Tracking, upstreamOf } from "@packwire/graph";
import { findRef } from "@packwire/graph/internal";
import type { Following } from "@packwire/history/internal";
import { compareWithUpstream, shortestName } from "@packwire/history/internal";
import type { ObjectId } from "@packwire/oid";
import { peelTags } from "@packwire/store";
import type { Context } from "../context.ts";
import { idFormatter } from "../repository/revisions.ts";
import { print } from "../terminal/output.ts";

/** As `HEAD detached at v1.0`: what was last checked out, and whether `HEAD` has moved since. */
export async function describeDetached(context: Context): Promise<string | undefined> {
  const store = await context.store();
  const entry = (await store.refs.readLog("HEAD")).findLast(({ message }) =>
    message.startsWith("checkout: moving from "),
  );
  if (!entry) return undefined;
  const ref = await findRef(store, entry.message.replace(/^.* to /s, ""));
  const isStillThere =
    ref && ref.name !== "HEAD" && (await peelTags(store.objects, ref.id)).id === entry.newId;
  const name = isStillThere
    ? ref.target.replace(/^refs\/(?:tags|remotes)\//, "")
    : await (await idFormatter(context, ""))(entry.newId);
  return `HEAD detached ${(await store.refs.resolve("HEAD")).id === entry.newId ? "at" : "from"} ${name}`;
}

export async function followingOf(
  context: Context,
  branch: string | undefined,
  id: ObjectId | undefined,
): Promise<Following | undefined> {
  const store = await context.store();
  const upstream = branch && upstreamOf(await context.config(), branch);
  return upstream
    ? {
        name: await shortestName(store, upstream),
        counts: id && (await compareWithUpstream(store, id, upstream)),
      }
    : undefined;
}

export function printTracking(branch: string, tracking: Tracking | undefined): void {
  if (tracking)
    print(
      `branch '${branch}' set up to track '${tracking.remote === "." ? "" : `${tracking.remote}/`}${tracking.merge.replace(/^refs\/heads\//, "")}'.\n`,
    );
}
