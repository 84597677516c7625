import {
  collectBytes,
  escapeControls,
  GitError,
  isGitError,
  quote,
  type RandomAccessSource,
} from "@packwire/bytes";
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
import {
  type ArchiveLimits,
  archiveId,
  artifactId,
  directoryId,
  type FileMatch,
  findFiles,
  findInArchive,
  listFiles,
} from "@packwire/omnibor";
import { typedLines } from "@packwire/protocol/internal";
import type { Context } from "../../context.ts";
import { Exit, fatal } from "../../exit.ts";
import { collect, describe, oneOf, parse, usageOf } from "../../flags/arguments.ts";
import { standardInput } from "../../terminal/input.ts";
import { jsonLine } from "../../terminal/json.ts";
import { flush, print, printError, warn } from "../../terminal/output.ts";
import { Archives, type Member, pathOf, streamPipe, withLimitFlags } from "./archives.ts";

interface Flags extends ArchiveLimits {
  archive?: boolean;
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

const command = withLimitFlags(
  describe(
    "gitoid",
    "[--sha256 | --omnibor | --swhid] [--type <type>] [--json] [-r] [-a] <path>... | --check <file> | --find <uri> [-a] <directory>...",
  )
    .option("--sha256", "use SHA-256")
    .option("--omnibor", "print, check or find OmniBOR artifact ids, for which CRLF is LF")
    .option("--swhid", "print Software Heritage ids")
    .option("--sha1cd", "detect SHA-1 collisions, and say so in the URI")
    .option(
      "-t, --type <type>",
      "blob (the default), tree, commit or tag; a directory or an archive is a tree",
    )
    .option("--json", "print a JSON array")
    .option("-r, --recursive", "list the files below each directory")
    .option("-a, --archive", "take each tar, tar.gz or zip as the directory in it, as <archive>/ does")
    .option("-c, --check <file>", "verify a list that this command printed")
    .option("--find <uri>", "print the files that have this id", collect)
    .option("--first", "with --find: stop at the first"),
);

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

const wantsTree = ({ type, swhid }: Method): boolean => type === "tree" || Boolean(swhid && !type);

const isDirectory = (path: string): GitError =>
  new GitError("invalid-argument", `${quote(path)} is a directory: use -r for its files, or --type tree`);

async function compute(
  content: Content,
  { type, hash, omnibor, sha1cd }: Method,
  signal: AbortSignal,
  size?: number,
): Promise<Gitoid> {
  if (omnibor) return artifactId(content, { signal });
  const ownSha1 = sha1cd ? (await import("@packwire/sha1dc")).createSha1dc : undefined;
  return gitoid(content, { type, hash: ownSha1 ?? hash, size, signal });
}

function idsInside(member: Member, method: Method, archives: Archives): Promise<ReadonlyMap<string, Gitoid>> {
  return archives.ids(member, JSON.stringify(method), ({ content, size }) =>
    compute(content, method, archives.context.signal, size),
  );
}

async function identifyMember(member: Member, method: Method, archives: Archives): Promise<Gitoid> {
  const file = member.path && method.type !== "tree" && (await idsInside(member, method, archives)).get("");
  if (file) return file;
  if (!wantsTree(method)) throw isDirectory(pathOf(member, ""));
  const [input, options] = await archives.open(member);
  return archiveId(input, { ...options, hash: method.hash, keepEmpty: method.swhid });
}

async function identify(archives: Archives, path: string, method: Method): Promise<Gitoid> {
  const { fs, signal } = archives.context;
  if (path === "-") return compute(standardInput(signal), method, signal);
  let file: RandomAccessSource;
  try {
    file = await fs.open(path, "read");
  } catch (error) {
    const member = await archives.locate(path);
    if (member) return identifyMember(member, method, archives);
    const kind = (await fs.stat(path))?.kind;
    if (kind === "other") return compute(await streamPipe(path), method, signal);
    if (kind !== "directory") throw error;
    if (wantsTree(method))
      return directoryId(fs, path, { hash: method.hash, keepEmpty: method.swhid, signal });
    throw isDirectory(path);
  }
  try {
    // No tree object looks like an archive, so a file that is one is meant as its directory.
    const tree =
      method.type === "tree" &&
      (await identifyMember({ archive: path, path: "" }, method, archives).catch((error) =>
        isGitError(error, "wrong-type") ? undefined : Promise.reject(error),
      ));
    return tree || (await compute(file, method, signal));
  } finally {
    await file.close();
  }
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

async function list(paths: string[], flags: Flags, archives: Archives): Promise<number> {
  const { type, omnibor, swhid, sha1cd } = flags;
  if (type !== undefined && (!isObjectType(type) || (omnibor && type !== "blob")))
    throw fatal(`invalid object type ${quote(type)}`);
  const method: Method = { type, hash: flags.sha256 ? "sha256" : "sha1", omnibor, swhid, sha1cd };
  const output = lister(flags.json);
  let status = 0;
  function add(path: string, value: Gitoid): void {
    const uri = swhid ? formatSwhid(value) : formatGitoid(value, { sha1cd });
    output.add(`${uri}  ${showPath(path)}`, { path, uri, ...value });
  }
  const show = async (path: string): Promise<void> => add(path, await identify(archives, path, method));
  const failed = (error: unknown): void => {
    status = complain(error);
  };
  async function showInside(member: Member): Promise<void> {
    const asOne = !flags.recursive && (wantsTree(method) || !flags.archive);
    if (asOne) return add(pathOf(member, "") || "-", await identifyMember(member, method, archives));
    for (const [path, value] of await idsInside(member, method, archives)) add(pathOf(member, path), value);
  }
  async function showOperand(root: string): Promise<void> {
    const member = await archives.locate(root, flags.archive);
    if (member) return showInside(member);
    if (!flags.recursive || root === "-") return show(root);
    for await (const path of listFiles(archives.context.fs, root)) await show(path).catch(failed);
  }
  for (const root of paths) await showOperand(root).catch(failed);
  output.end();
  return status;
}

async function check(file: string, flags: Flags, archives: Archives): Promise<number> {
  const { context } = archives;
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
      ok = (await identify(archives, path, method)).id === id;
      if (
        !ok &&
        hash === "sha256" &&
        type === "blob" &&
        path !== "-" &&
        (await identify(archives, path, { ...method, omnibor: !method.omnibor })).id === id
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

async function find(roots: string[], flags: Flags, archives: Archives): Promise<number> {
  const { fs, signal } = archives.context;
  const { find: ids = [], omnibor } = flags;
  async function* matchesIn(root: string): AsyncIterable<FileMatch> {
    const member = await archives.locate(root, flags.archive);
    if (!member) return yield* findFiles(fs, root, ids, { omnibor, signal, onError: complain });
    const [input, options] = await archives.open(member);
    for (const match of await findInArchive(input, ids, { ...options, omnibor }))
      yield { ...match, path: pathOf(member, match.path) };
  }
  const output = lister(flags.json);
  search: for (const root of roots) {
    for await (const { path, gitoid: found } of matchesIn(root)) {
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
  const archives = new Archives(context, flags);
  return mode === "check"
    ? check(flags.check!, flags, archives)
    : (mode === "find" ? find : list)(paths.map(withSlashes), flags, archives);
}
