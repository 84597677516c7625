import { GitError, quote } from "@packwire/bytes";
import { parseAuthorDate } from "@packwire/identity";

/** What a client's command line asks for. */
export interface ArchiveArguments {
  format: string;
  prefix?: string;
  level?: number;
  mtime?: Date;
  list?: boolean;
  verbose?: boolean;
  worktreeAttributes?: boolean;
  /** The revision, and then the paths. */
  readonly operands: string[];
}

/** As many as git's own server takes. */
const MOST_ARGUMENTS = 64;

const SWITCHES: ReadonlyMap<string, "list" | "verbose" | "worktreeAttributes"> = new Map([
  ["-l", "list"],
  ["--list", "list"],
  ["-v", "verbose"],
  ["--verbose", "verbose"],
  ["--worktree-attributes", "worktreeAttributes"],
]);

const invalid = (message: string): GitError => new GitError("invalid-argument", message);

/** Reads the arguments of `git archive`, and refuses those that would name a file on the server. */
export function parseArchiveArguments(args: readonly string[]): ArchiveArguments {
  if (args.length > MOST_ARGUMENTS) throw invalid(`an archive takes at most ${MOST_ARGUMENTS} arguments`);
  const asked: ArchiveArguments = { format: "tar", operands: [] };
  const rest = [...args];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [flag = "", attached] = word.split(/=(.*)/s);
    const value = (): string => {
      const text = attached ?? rest.shift();
      if (text === undefined) throw invalid(`the option ${quote(flag)} needs a value`);
      return text;
    };
    const switched = SWITCHES.get(word.replace(/^--no-/, "--"));
    if (word === "--" || word === "--end-of-options") asked.operands.push(...rest.splice(0));
    else if (!/^-./s.test(word)) asked.operands.push(word);
    else if (switched) asked[switched] = !word.startsWith("--no-");
    else if (/^-\d+$/.test(word)) asked.level = Number(word.slice(1));
    else if (flag === "--format") asked.format = value();
    else if (flag === "--prefix") asked.prefix = value();
    else if (flag === "--mtime") asked.mtime = new Date(parseAuthorDate(value()).time * 1000);
    else throw invalid(`the option ${quote(flag)} is not supported by this server`);
  }
  if (asked.list ? asked.operands.length > 0 : asked.operands.length === 0)
    throw invalid(asked.list ? "--list takes no revision" : "an archive needs a revision");
  return asked;
}
