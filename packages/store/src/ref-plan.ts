import type { RefValue } from "@packwire/refs";
import { peelTags } from "./reading.ts";
import type { RefChanges, RefLock } from "./ref-backend.ts";
import { ancestorsOf } from "./ref-rules.ts";
import { planSteps, type StepContext } from "./ref-steps.ts";
import type { RefUpdate } from "./refs.ts";

/** What a backend has to store for some updates, found with as few calls to it as can be. */
export async function planRefUpdates(
  lock: RefLock,
  updates: readonly RefUpdate[],
  context: StepContext,
): Promise<RefChanges> {
  const known = new Map<string, RefValue | undefined>();
  async function load(names: readonly string[]): Promise<void> {
    const wanted = [...new Set(names)].filter((name) => !known.has(name));
    for (const name of wanted) known.set(name, undefined);
    for (const { name, value } of wanted.length > 0 ? await lock.read(wanted) : []) known.set(name, value);
  }
  const read = async (name: string): Promise<RefValue | undefined> =>
    known.get(name) ?? load([name]).then(() => known.get(name));
  await load(["HEAD", ...updates.flatMap(({ name }) => [name, ...ancestorsOf(name)])]);
  const steps = await planSteps({ read, findBelow: (names) => lock.findBelow(names) }, updates, context);

  const refs: RefChanges["refs"] = [];
  for (const { name, value, existed, oldId, newType, entry } of steps) {
    if (value === undefined || (value === null && !existed)) continue;
    const peeled = newType === "tag" && (await peelTags(context.objects, entry.newId)).id;
    refs.push({ name, value, oldId, ...(peeled && { peeled }) });
  }
  const logs = steps.flatMap(({ logs, entry }) => logs.map((name) => ({ name, entry })));
  const doubtful = logs.map(({ name }) => name).filter((name) => !context.startsLog(name));
  const continued = new Set(doubtful.length > 0 ? await lock.withLogs(doubtful) : []);
  return {
    refs,
    clearedLogs: steps.filter(({ value }) => value === null).map(({ name }) => name),
    logs: logs.filter(({ name }) => context.startsLog(name) || continued.has(name)),
  };
}
