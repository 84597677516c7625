import { checkpoint } from "@packwire/bytes/internal";
import { type ObjectId, zeroId } from "@packwire/oid";
import { checkRefName, followRef, type RefValue } from "@packwire/refs";
import { tidyReflogMessage } from "@packwire/refs/internal";
import { peelTags } from "./reading.ts";
import type { RefChanges, RefLock } from "./ref-backend.ts";
import type { Logging, RefStoreContext } from "./ref-logging.ts";
import {
  ancestorsOf,
  checkExpected,
  checkNamesApart,
  checkNewId,
  nameConflict,
  unlessBroken,
} from "./ref-rules.ts";
import type { RefUpdate } from "./refs.ts";

/** Checks updates against locked refs, and works out what they change. */
export async function planRefUpdates(
  lock: RefLock,
  updates: readonly RefUpdate[],
  context: Logging & Pick<RefStoreContext, "objects" | "maxSymrefDepth">,
): Promise<RefChanges> {
  const { objects, committer } = context;
  const known = new Map<string, RefValue | undefined>();
  async function load(names: readonly string[]): Promise<void> {
    const wanted = [...new Set(names)].filter((name) => !known.has(name));
    for (const name of wanted) known.set(name, undefined);
    for (const { name, value } of wanted.length > 0 ? await lock.read(wanted) : []) known.set(name, value);
  }
  const read = async (name: string): Promise<RefValue | undefined> =>
    known.get(name) ?? load([name]).then(() => known.get(name));
  const idOf = async (value: RefValue | null | undefined): Promise<ObjectId | undefined> =>
    !value
      ? undefined
      : "id" in value
        ? value.id
        : (await unlessBroken(followRef(value.target, read, context)))?.id;

  await load(["HEAD", ...updates.flatMap(({ name }) => [name, ...ancestorsOf(name)])]);
  const head = known.get("HEAD");
  const changes: RefChanges = { refs: [], clearedLogs: [], logs: [] };
  const [touched, created]: [string[], string[]] = [[], []];
  for (const { name: given, value, expected, noDeref, message = "" } of updates) {
    const setsTarget = value != null && "target" in value;
    const chain: string[] = [];
    const visit = (next: string): Promise<RefValue | undefined> =>
      chain.push(next) > 1 || !(noDeref || setsTarget) ? read(next) : Promise.resolve(undefined);
    const { name } = await followRef(given, visit, context);
    const current = await read(name);
    const oldId = await idOf(current);
    checkExpected(given, oldId, expected);
    if (
      value !== undefined &&
      !setsTarget &&
      head &&
      "target" in head &&
      head.target === name &&
      !chain.includes("HEAD")
    )
      chain.push("HEAD");
    touched.push(...chain);
    if (value === undefined) continue;

    if (value && !current) created.push(name);
    if (setsTarget) checkRefName(value.target);
    const newId = await idOf(value);
    const isTag = value && !setsTarget && (await checkNewId(objects, name, newId!)).type === "tag";
    const unchanged = current ? "id" in current && !setsTarget && current.id === newId : value === null;
    if (!unchanged)
      changes.refs.push({
        name,
        value,
        oldId,
        ...(isTag && { peeled: (await peelTags(objects, newId!)).id }),
      });
    if (value === null) changes.clearedLogs.push(name);
    const entry = {
      oldId: oldId ?? zeroId(objects.hash),
      newId: newId ?? zeroId(objects.hash),
      committer,
      message: tidyReflogMessage(message),
    };
    for (const logged of setsTarget && !newId ? [] : chain)
      if (logged !== name || (value && !unchanged)) changes.logs.push({ name: logged, entry });
    await checkpoint(undefined);
  }

  checkNamesApart(touched);
  await load(created.flatMap(ancestorsOf));
  for (const name of created) {
    const above = ancestorsOf(name).find((ancestor) => known.get(ancestor));
    if (above) throw nameConflict(name, above);
  }
  const below = created.length > 0 && (await lock.findBelow(created));
  if (below) throw nameConflict(created.find((name) => below.startsWith(`${name}/`))!, below);

  const doubtful = changes.logs.map(({ name }) => name).filter((name) => !context.startsLog(name));
  const continued = new Set(doubtful.length > 0 ? await lock.withLogs(doubtful) : []);
  return {
    ...changes,
    logs: changes.logs.filter(({ name }) => context.startsLog(name) || continued.has(name)),
  };
}
