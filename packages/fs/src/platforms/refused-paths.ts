import type { FileSystem } from "../file-system.ts";

/** Why no file can be at a relative path on this platform. Undefined if one can. */
export function refusePath({ platform }: Pick<FileSystem, "platform">, path: string): string | undefined {
  for (const name of platform?.refuseName ? path.split("/") : []) {
    const problem = platform?.refuseName?.(name);
    if (problem) return problem;
  }
  return undefined;
}
