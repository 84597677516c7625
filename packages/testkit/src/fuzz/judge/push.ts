import { quote } from "@packwire/bytes";
import { isValidRefName } from "@packwire/refs";
import type { Intent } from "../intent.ts";
import { isAbsent } from "../known-objects.ts";
import { objectsIn } from "../pack-reading.ts";
import { type Reply, textLines, valuesAfter } from "../reply.ts";
import { differingNames } from "../scratch-refs.ts";
import type { Outcome } from "../tested-server.ts";
import { type ServerProblem, violation } from "./problem.ts";

const isZero = (id: string): boolean => /^0+$/.test(id);

/** Checks what a push that fits the grammar did to the refs. To refuse is always allowed. */
export async function judgeMoves(
  { moved, survey: { known } }: Outcome,
  intent: Intent,
): Promise<ServerProblem | undefined> {
  if (!moved) return undefined;
  const { before, after } = moved;
  const changed = differingNames(before, after);
  const { refCommands: commands, pack, packBytes } = intent;
  const pushed =
    packBytes && changed.length > 0 && pack?.state === "sound"
      ? await objectsIn(packBytes, known)
      : undefined;
  for (const name of changed) {
    const own = commands.filter((command) => command.name === name);
    const command = own.find(({ newId }) => (isZero(newId) ? !after.has(name) : newId === after.get(name)));
    if (!command) return violation("a ref was moved as no command said", quote(name));
    const { oldId, newId } = command;
    // Git lets a deletion pass whose old id is no object, so that a damaged ref can be removed.
    const isChecked = own.length === 1 && (!isZero(newId) || known.has(oldId));
    if (isChecked && (isZero(oldId) ? before.has(name) : before.get(name) !== oldId))
      return violation("a ref was moved though its old id was another", quote(name));
    if (isZero(newId)) continue;
    if (pack?.state === "broken" || pack?.state === "short")
      return violation("a push with a broken pack was taken", pack.fault);
    const lacking = [...(pushed?.reach([newId]) ?? [newId])].find(isAbsent);
    if (lacking && !intent.has("shallow"))
      return violation("a ref now leads to an object that the server lacks", lacking);
  }
  const isDone = ({ name, newId }: { name: string; newId: string }): boolean =>
    (after.get(name) ?? "") === (isZero(newId) ? "" : newId);
  // Git sets aside the commands whose objects are missing, and applies the rest as one.
  const connected = commands.filter(({ newId }) => isZero(newId) || known.has(newId));
  if (intent.has("atomic") && changed.length > 0 && !connected.every(isDone))
    return violation("an atomic push was applied in part");
  return undefined;
}

/** Checks a complete report against the commands, and against the refs afterwards. */
export function judgeReport({ moved }: Outcome, intent: Intent, reply: Reply): ServerProblem | undefined {
  const [first, ...lines] = textLines(reply);
  if (reply.longest > 0 && !intent.has("side-band-64k"))
    return violation("a side-band was used that was not asked for");
  if (first === undefined) return undefined;
  if (!intent.has("report-status") && !intent.has("report-status-v2"))
    return violation("a report was sent that was not asked for");
  if (reply.plainLines > 0 && intent.has("side-band-64k")) return violation("the side-band was not used");
  const stray = first.startsWith("unpack ") ? lines.find((line) => !/^(ok|ng|option) /.test(line)) : first;
  if (stray !== undefined) return violation("a line is not in the grammar", quote(stray));
  const accepted = valuesAfter(reply, "ok");
  const invalid = accepted.find(
    (name) =>
      !isValidRefName(name) &&
      intent.refCommands.some((command) => command.name === name && !isZero(command.newId)),
  );
  if (invalid !== undefined) return violation("a ref with an invalid name was accepted", quote(invalid));
  // A hook may send an update to another ref, and then says so in an option.
  if (!moved || lines.some((line) => line.startsWith("option "))) return undefined;
  for (const { name, newId } of intent.refCommands) {
    if (
      !isValidRefName(name) ||
      name.length > 1000 ||
      intent.refCommands.filter((other) => other.name === name).length > 1
    )
      continue;
    const isRefused = lines.some((line) => line.startsWith(`ng ${name} `));
    if (!accepted.includes(name) && !isRefused && first === "unpack ok")
      return violation("the report leaves out a command", quote(name));
    if (accepted.includes(name) && moved.after.get(name) !== (isZero(newId) ? undefined : newId))
      return violation("a ref was reported ok, and does not have its new id", quote(name));
    if (isRefused && moved.after.get(name) !== moved.before.get(name))
      return violation("a ref was reported ng, and was moved", quote(name));
  }
  return undefined;
}
