import { quote } from "@packwire/bytes";
import { expandShorthand, findRef, namesNothing } from "@packwire/graph/internal";
import { shortestName } from "@packwire/history/internal";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import type { Context } from "../../context.ts";
import { Exit, fatal, misuse } from "../../exit.ts";
import { looksLikePath, unknownWord } from "../../flags/revision-words.ts";
import { whereabouts } from "../../repository/paths.ts";
import { idFormatter, revisionsOf } from "../../repository/revisions.ts";
import { print } from "../../terminal/output.ts";

const USAGE =
  "packwire rev-parse [--verify [-q]] [--short[=<n>]] [--abbrev-ref | --symbolic-full-name] [--git-dir] [--show-toplevel] ... <revision>...";

/** The options that each print one fact about where this is. */
const FACTS: Readonly<
  Record<string, (store: DirectoryStore, place: Place) => string | boolean | undefined | Promise<boolean>>
> = {
  "--git-dir": ({ gitDir }, { show }) => show(gitDir),
  "--git-common-dir": ({ commonDir, gitDir }, { show, prefix }) =>
    prefix && commonDir === gitDir ? `${up(prefix)}.git` : show(commonDir),
  "--absolute-git-dir": ({ gitDir }) => gitDir,
  "--show-prefix": (_, { prefix }) => prefix,
  "--show-cdup": ({ workTree }, { prefix, inWorkTree }) => (inWorkTree ? up(prefix) : workTree),
  "--show-object-format": ({ hash }) => hash,
  "--show-ref-format": ({ refFormat }) => refFormat,
  "--is-bare-repository": ({ bare }) => bare,
  "--is-inside-git-dir": (_, { inGitDir }) => inGitDir,
  "--is-inside-work-tree": (_, { inWorkTree }) => inWorkTree,
  "--is-shallow-repository": async (store) => (await store.readShallow()).length > 0,
  "--show-toplevel": ({ workTree }) => {
    if (workTree === undefined) throw fatal("this operation must be run in a work tree");
    return workTree;
  },
};

interface Place {
  readonly inWorkTree: boolean;
  readonly inGitDir: boolean;
  readonly prefix: string;
  /** A git directory as git spells it from here. */
  show(directory: string): string;
}

const up = (prefix: string): string => prefix.replace(/[^/]+/g, "..");

export async function run(args: string[], context: Context): Promise<number> {
  if (args.includes("-h")) throw new Exit(129, USAGE, "usage");
  const store = await context.store();
  const { range } = await revisionsOf(context);
  const here = await context.fs.realpath(".");
  const show = (directory: string): string =>
    context.env.GIT_DIR ?? (directory === here ? "." : directory === `${here}/.git` ? ".git" : directory);
  const place = { ...(await whereabouts(context)), prefix: await context.prefix(), show };
  const mode: {
    verify?: boolean;
    quiet?: boolean;
    not?: boolean;
    short?: string;
    names?: string;
    strictness?: string;
  } = {};
  const verified: string[] = [];
  const needSingle = (): Exit => (mode.quiet ? new Exit(1) : fatal("Needed a single revision"));

  async function describe(id: ObjectId, ref: string | undefined, word: string): Promise<string | undefined> {
    if (!mode.names) return (await idFormatter(context, mode.short))(id);
    if (mode.names === "--symbolic") return word.startsWith("--") ? ref : word;
    const name = ref && (await findRef(store, ref))?.target;
    if (!name || mode.names !== "--abbrev-ref") return name;
    return shortestName(
      store,
      name,
      mode.strictness === undefined ? undefined : mode.strictness === "strict",
    );
  }

  async function showRevisions(word: string): Promise<boolean> {
    const found = await range([word]).catch((error) =>
      namesNothing(error) ? undefined : Promise.reject(error),
    );
    if (!found || (mode.verify && found.include.length + found.exclude.length !== 1)) return false;
    // Here `--all` has no work tree's `HEAD`.
    while (word === "--all" && found.include.at(-1)?.ref?.startsWith("refs/") === false) found.include.pop();
    const plain = word.replace(/^\^/, "");
    const named = await findRef(store, await expandShorthand(store, plain).catch(() => plain));
    // Git prints the two ends of a range last one first.
    for (const [sign, { id, ref }] of [
      ...(word.includes("..") ? found.include.toReversed() : found.include).map(
        (tip) => [false, tip] as const,
      ),
      ...found.exclude.map((id) => [true, { id, ref: undefined }] as const),
    ]) {
      const text = await describe(id, ref ?? named?.name, plain);
      const line = text === undefined ? "" : `${sign !== Boolean(mode.not) ? "^" : ""}${text}\n`;
      if (mode.verify) verified.push(line);
      else print(line);
    }
    return true;
  }

  let inPaths = false;
  for (const [index, word] of args.entries()) {
    const [, option = "", value] = /^(-[^=]*)(?:=(.*))?$/s.exec(word) ?? [];
    if (inPaths || word === "--") {
      inPaths = true;
      if (!mode.verify) print(`${word}\n`);
    } else if (Object.hasOwn(FACTS, word)) {
      const fact = await FACTS[word]!(store, place);
      if (fact !== undefined) print(`${fact}\n`);
    } else if (option === "--verify" || option === "--short")
      Object.assign(mode, { verify: true }, option === "--short" && { short: value ?? "" });
    else if (option === "-q" || option === "--quiet") mode.quiet = true;
    else if (option === "--not") mode.not = !mode.not;
    else if (/^--(?:abbrev-ref(?:=strict|=loose)?|symbolic|symbolic-full-name)$/.test(word))
      Object.assign(mode, { names: option, strictness: value });
    else if (option === "--end-of-options") continue;
    else if (option && !/^--(?:all|branches|tags|remotes)$/.test(option))
      throw misuse(`unknown or unsupported option ${quote(word)}`);
    else if (!(await showRevisions(word))) {
      if (mode.verify) throw needSingle();
      print(`${word}\n`);
      if (args.includes("--", index) || !(await looksLikePath(context, word))) throw unknownWord(word);
      inPaths = true;
    }
  }
  if (mode.verify && verified.length !== 1) throw needSingle();
  print(verified.join(""));
  return 0;
}
