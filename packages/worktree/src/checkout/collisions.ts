import { quote } from "@packwire/bytes";
import { foldPath } from "@packwire/fs/internal";

/** The warning for a path that the disk takes to be one of `paths`, of which it holds one. */
export function describeCollision(path: string, paths: readonly string[]): string {
  const others = paths.filter((other) => other !== path).map(quote);
  return `${quote(path)} collides with ${others.join(", ") || "another path"} on this file system, and is not in the work tree`;
}

/** A warning for each path that could not be written, which names those that it collides with. */
export function describeCollisions(unwritten: readonly string[], all: readonly string[]): string[] {
  const groups = new Map(unwritten.map((path) => [foldPath(path), [] as string[]]));
  for (const path of all) groups.get(foldPath(path))?.push(path);
  return unwritten.map((path) => describeCollision(path, groups.get(foldPath(path))!));
}
