import {
  collectBytes,
  escapeControls,
  GitError,
  isGitError,
  quote,
  type RandomAccessSource,
} from "@packwire/bytes";
import { toNativePath } from "@packwire/bytes/node/internal";
import { withSlashes } from "@packwire/fs/internal";
import { quotePath, unquotePath } from "@packwire/object";
import {
  type Content,
  formatGitoid,
  formatSwhid,
  type Gitoid,
  gitoid,
  type HashAlgorithm,
  isObjectType,
  type ObjectType,
  toGitoid,
} from "@packwire/oid";
import { artifactId, directoryId, findFiles, listFiles } from "@packwire/omnibor";
import { typedLines } from "@packwire/protocol/internal";
import type { Context } from "../../context.ts";
import { Exit, fatal } from "../../exit.ts";
import { collect, describe, oneOf, parse, usageOf } from "../../flags/arguments.ts";
import { standardInput } from "../../terminal/input.ts";
import { jsonLine } from "../../terminal/json.ts";
import { flush, print, printError, warn } from "../../terminal/output.ts";

interface Flags {
  sha256?: boolean;
  omnibor?: boolean;
  swhid?: boolean;
  sha1cd?: boolean;
  type?: string;
  json?: boolean;
  recursive?: boolean;
  check?: string;
  find?: string[];
  first?: boolean;
}

const command = describe(
  "gitoid",
  "[--sha256 | --omnibor | --swhid] [--type <type>] [--json] [-r] <path>... | --check <file> | --find <uri> <directory>...",
)
  .option("--sha256", "use SHA-256")
  .option("--omnibor", "print, check or find OmniBOR artifact ids, for which CRLF is LF")
  .option("--swhid", "print Software Heritage ids")
  .option("--sha1cd", "detect SHA-1 collisions, and say so in the URI")
  .option("-t, --type <type>", "blob (the default), tree, commit or tag; a directory is a tree")
  .option("--json", "print a JSON array")
  .option("-r, --recursive", "list the files below each directory")
  .option("-c, --check <file>", "verify a list that this command printed")
  .option("--find <uri>", "print the files that have this id", collect)
  .option("--first", "with --find: stop at the first");

/** As it is, unless that could not be read back from a line. */
function showPath(path: string): string {
  const quoted = quotePath(path, { ascii: /[\x80-\x9f]/.test(path) });
  return quoted === path && /^\s|\s$/.test(path) ? `"${path}"` : quoted;
}

interface Method {
  readonly type: ObjectType | undefined;
  readonly hash: HashAlgorithm;
  readonly omnibor?: boolean;
  readonly swhid?: boolean;
  readonly sha1cd?: boolean;
}

async function identify(
  { fs, signal }: Context,
  path: string,
  { type, hash, omnibor, swhid, sha1cd }: Method,
): Promise<Gitoid> {
  const ownSha1 = sha1cd ? (await import("@packwire/sha1dc")).createSha1dc : undefined;
  const compute = (content: Content): Promise<Gitoid> =>
    omnibor ? artifactId(content, { signal }) : gitoid(content, { type, hash: ownSha1 ?? hash, signal });
  if (path === "-") return compute(standardInput(signal));
  let file: RandomAccessSource;
  try {
    file = await fs.open(path, "read");
  } catch (error) {
    const kind = (await fs.stat(path))?.kind;
    if (kind === "other") return compute((await import("node:fs")).createReadStream(toNativePath(path)));
    if (kind !== "directory") throw error;
    if (type === "tree" || (swhid && !type)) return directoryId(fs, path, { hash, keepEmpty: swhid, signal });
    throw new GitError(
      "invalid-argument",
      `${quote(path)} is a directory: use -r for its files, or --type tree`,
    );
  }
  return compute(file).finally(() => file.close());
}

function complain(error: unknown): 1 {
  if (!isGitError(error) || error.code === "aborted") throw error;
  flush();
  printError(`error: ${escapeControls(error.message)}\n`);
  return 1;
}

/** Prints results one by one, as lines or as a JSON array. */
function lister(json: boolean | undefined): { add(line: string, value: object): void; end(): number } {
  let count = 0;
  return {
    add(line, value) {
      print(json ? `${count ? "," : "["}${jsonLine(value)}` : `${line}\n`);
      count++;
    },
    end() {
      if (json) print(count ? "]\n" : "[]\n");
      return count;
    },
  };
}

async function list(paths: string[], flags: Flags, context: Context): Promise<number> {
  const { type, omnibor, swhid, sha1cd } = flags;
  if (type !== undefined && (!isObjectType(type) || (omnibor && type !== "blob")))
    throw fatal(`invalid object type ${quote(type)}`);
  const method: Method = { type, hash: flags.sha256 ? "sha256" : "sha1", omnibor, swhid, sha1cd };
  const output = lister(flags.json);
  let status = 0;
  async function show(path: string): Promise<void> {
    const value = await identify(context, path, method);
    const uri = swhid ? formatSwhid(value) : formatGitoid(value, { sha1cd });
    output.add(`${uri}  ${showPath(path)}`, { path, uri, ...value });
  }
  const failed = (error: unknown): void => {
    status = complain(error);
  };
  for (const root of paths) {
    if (!flags.recursive || root === "-") await show(root).catch(failed);
    else
      await (async () => {
        for await (const path of listFiles(context.fs, root)) await show(path).catch(failed);
      })().catch(failed);
  }
  output.end();
  return status;
}

async function check(file: string, flags: Flags, context: Context): Promise<number> {
  const lines = typedLines(
    file === "-" ? await collectBytes(standardInput(context.signal)) : await context.fs.readFile(file),
  );
  if (lines.length === 0) throw new Exit(1, `${quote(file)} lists no file`);
  const output = lister(flags.json);
  let status = 0;
  for (const [number, line] of lines) {
    const [, uri = "", name] = /^(\S+)\s+(.+)$/s.exec(line) ?? [];
    const path = name?.startsWith('"') ? unquotePath(name) : name;
    let ok = false;
    try {
      if (path === undefined) throw new GitError("invalid-argument", "expected an id, and then a path");
      const { type, hash, id } = toGitoid(uri);
      const method = {
        type,
        hash,
        swhid: /^swh/i.test(uri),
        sha1cd: /:sha1cd:/i.test(uri),
        omnibor: flags.omnibor && hash === "sha256" && type === "blob",
      };
      ok = (await identify(context, path, method)).id === id;
      if (
        !ok &&
        hash === "sha256" &&
        type === "blob" &&
        path !== "-" &&
        (await identify(context, path, { ...method, omnibor: !method.omnibor })).id === id
      ) {
        warn(
          `${quote(path)} differs only in its line ends: it matches ${method.omnibor ? "without" : "with"} --omnibor`,
        );
      }
    } catch (error) {
      complain(isGitError(error) ? new GitError(error.code, `line ${number}: ${error.message}`) : error);
    }
    if (path !== undefined) output.add(`${showPath(path)}: ${ok ? "OK" : "FAILED"}`, { path, uri, ok });
    if (!ok) status = 1;
  }
  output.end();
  return status;
}

async function find(roots: string[], flags: Flags, { fs, signal }: Context): Promise<number> {
  const output = lister(flags.json);
  search: for (const root of roots) {
    for await (const { path, gitoid: found } of findFiles(fs, root, flags.find!, {
      omnibor: flags.omnibor,
      signal,
      onError: complain,
    })) {
      output.add(showPath(path), { path, uri: formatGitoid(found) });
      if (flags.first) break search;
    }
  }
  return output.end() > 0 ? 0 : 1;
}

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, paths] = parse<Flags>(command, args);
  oneOf(flags, "sha256", "omnibor", "swhid", "sha1cd");
  const mode = oneOf(flags, "check", "find");
  if ((mode === "check") !== (paths.length === 0)) throw usageOf(command);
  return mode === "check"
    ? check(flags.check!, flags, context)
    : (mode === "find" ? find : list)(paths.map(withSlashes), flags, context);
}
