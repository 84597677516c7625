import { readdir } from "node:fs/promises";
import { compareText } from "@packwire/bytes";
import { compileWildcard } from "@packwire/config";

/** The paths that an absolute pattern with forward slashes stands for, in order. Those with no wildcard may not exist. */
export async function expandGlob(pattern: string, ignoreCase: boolean): Promise<string[]> {
  const [root = "", ...parts] = pattern.split("/");
  let paths = [root];
  for (const part of parts) {
    const fits = compileWildcard(part, { ignoreCase });
    async function namesIn(directory: string): Promise<string[]> {
      if (!/[*?]|\[.+\]/.test(part)) return [part.replace(/\\(.)/g, "$1")];
      const names = await readdir(`${directory}/`).catch(() => []);
      return names.filter((name) => fits(name) && (part.startsWith(".") || !name.startsWith(".")));
    }
    const found = paths.map(async (path) => (await namesIn(path)).map((name) => `${path}/${name}`));
    paths = (await Promise.all(found)).flat();
  }
  return paths.sort(compareText);
}
