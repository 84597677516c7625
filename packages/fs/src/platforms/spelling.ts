import type { FileSystem } from "../file-system.ts";
import { overriding } from "../overriding.ts";

/** Apple's file systems leave these blocks as they are. */
const COMPOSABLE = /[^\u2000-\u2fff\uf900-\ufaff\u{2f800}-\u{2faff}]+/gu;
/** HFS+ passes over these in a name. */
const INVISIBLE = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;

const isAscii = (text: string): boolean => !/[^\0-\x7f]/.test(text);

/** Joins the letters and accents that macOS takes apart, as `core.precomposeUnicode` asks. */
export function precompose(text: string): string {
  return isAscii(text) ? text : text.replace(COMPOSABLE, (run) => run.normalize());
}

/** The same for all paths that some disk takes to be one: by case, by Unicode form, or by what is invisible. */
export function foldPath(path: string): string {
  if (isAscii(path)) return path.toLowerCase();
  return path.replace(INVISIBLE, "").normalize("NFD").toLowerCase().toUpperCase().toLowerCase();
}

/** Lists each name precomposed, if the disk finds it under that spelling too. */
export function withPrecomposedNames(fs: FileSystem): FileSystem {
  return overriding(fs, {
    async readdir(path) {
      const entries = await fs.readdir(path);
      let listed: Set<string> | undefined;
      for (const [position, entry] of entries.entries()) {
        const name = precompose(entry.name);
        if (name === entry.name) continue;
        listed ??= new Set(entries.map((other) => other.name));
        if (!listed.has(name) && (await fs.lstat(`${path}/${name}`))) entries[position] = { ...entry, name };
      }
      return entries;
    },
  });
}
