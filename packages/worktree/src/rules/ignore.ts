import { decodeText } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { ifExists, resolvePath } from "@packwire/fs/internal";
import { compilePattern, readRuleFile, userRuleFile, withoutMark } from "@packwire/graph/internal";
import type { DirectoryStore } from "@packwire/store";
import type { WorkTreeOptions } from "../options.ts";
import { leadingDirectories } from "../staging/leading-directories.ts";

/** What the rules need of a workspace. */
interface RuleSource {
  readonly store: DirectoryStore;
  readonly fs: FileSystem;
  readonly root: string;
  readonly config: Config;
  readonly options: WorkTreeOptions;
  readonly ignoreCase: boolean;
}

export interface Rule {
  /** Where its file is: empty, or ending in a slash. */
  readonly directory: string;
  readonly matches: (path: string) => boolean;
  readonly negated: boolean;
  readonly onlyDirectories: boolean;
}

export function parseRules(content: Uint8Array | undefined, directory: string, ignoreCase: boolean): Rule[] {
  return (content ? decodeText(content).split(/\r?\n|\r$/) : []).flatMap((line) => {
    // Spaces at the end do not count, unless a backslash keeps them.
    const pattern = line.split("\0", 1)[0]!.replace(/\\.|( +$)/gs, (kept, spaces) => (spaces ? "" : kept));
    if (pattern === "" || pattern.startsWith("#")) return [];
    const matches = compilePattern(pattern.replace(/^!|\/$/g, ""), ignoreCase);
    return { directory, matches, negated: pattern.startsWith("!"), onlyDirectories: pattern.endsWith("/") };
  });
}

/** The last rule that fits, which is the one that counts. */
export function findRule(rules: readonly Rule[], path: string, isDirectory: boolean): Rule | undefined {
  return rules.findLast(
    ({ directory, matches, onlyDirectories }) =>
      (isDirectory || !onlyDirectories) && matches(path.slice(directory.length)),
  );
}

/** The rules of gitignore(5), from the user's file, `info/exclude` and each `.gitignore`. Each is read once. */
export class IgnoreRules {
  readonly #workspace: RuleSource;
  /** For each directory, the rules that apply in it, weakest first. */
  readonly #rules = new Map<string, readonly Rule[]>();
  /** The directories that are known to have no rules of their own. */
  readonly #bare = new Set<string>();

  constructor(workspace: RuleSource) {
    this.#workspace = workspace;
  }

  /** Whether the path, or a directory that it is in, is ignored. */
  async ignores(path: string, isDirectory: boolean): Promise<boolean> {
    for (const directory of leadingDirectories(path)) if (await this.excludes(directory, true)) return true;
    return this.excludes(path, isDirectory);
  }

  /** `ignores`, for a caller that has already asked about the directories above. */
  async excludes(path: string, isDirectory: boolean): Promise<boolean> {
    const rules = await this.#rulesIn(path.slice(0, path.lastIndexOf("/") + 1));
    const rule = findRule(rules, path, isDirectory);
    return rule !== undefined && !rule.negated;
  }

  /** Spares looking for a directory's `.gitignore`, if its listing has none. */
  noteListing(directory: string, entries: readonly { readonly name: string }[]): void {
    if (!entries.some(({ name }) => name.length === 10 && name.toLowerCase() === ".gitignore"))
      this.#bare.add(directory && `${directory}/`);
  }

  async #rulesIn(directory: string): Promise<readonly Rule[]> {
    let rules = this.#rules.get(directory);
    if (!rules) {
      const { fs, root, ignoreCase } = this.#workspace;
      const outer =
        directory === "" ? await this.#general() : await this.#rulesIn(directory.replace(/[^/]*\/$/, ""));
      const file = this.#bare.has(directory)
        ? undefined
        : await readRuleFile(fs, `${root}/${directory}.gitignore`);
      const own = parseRules(file, directory, ignoreCase);
      rules = own.length > 0 ? [...outer, ...own] : outer;
      this.#rules.set(directory, rules);
    }
    return rules;
  }

  async #general(): Promise<Rule[]> {
    const { fs, root, store, config, options, ignoreCase } = this.#workspace;
    const user = userRuleFile(config, options.env ?? {}, "ignore");
    const rules: Rule[] = [];
    for (const path of [...(user ? [resolvePath(root, user)] : []), `${store.commonDir}/info/exclude`]) {
      if (await fs.stat(path))
        rules.push(...parseRules(withoutMark(await ifExists(fs.readFile(path))), "", ignoreCase));
    }
    return rules;
  }
}
