import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { splitWord, unexpected, wireId, word } from "../lines.ts";

/** A change that a push asks for. The zero id stands for "does not exist". */
export interface RefCommand {
  readonly name: string;
  readonly oldId: ObjectId;
  readonly newId: ObjectId;
}

export function formatCommand({ name, oldId, newId }: RefCommand): string {
  return `${oldId} ${newId} ${word(name)}`;
}

export function parseCommand(line: string, hash: HashAlgorithm): RefCommand {
  const [oldId, rest] = splitWord(line);
  const [newId, name] = splitWord(rest);
  if (name === "") throw unexpected(line, "the push");
  return { name, oldId: wireId(oldId, hash), newId: wireId(newId, hash) };
}
