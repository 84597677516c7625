import { collectBytes, escapeControls, GitError, isGitError, quote } from "@packwire/bytes";
import { withSlashes } from "@packwire/fs/internal";
import { quotePath, unquotePath } from "@packwire/object";
import { formatGitoid, type Gitoid, isObjectType, type ObjectType, toGitoid } from "@packwire/oid";
import { formatQualifiedSwhid, parseQualifiedSwhid, type Swhid } from "@packwire/oid/swhid";
import { type ArchiveLimits, type FileMatch, findFiles, findInArchive, listFiles } from "@packwire/omnibor";
import { hashFiles } from "@packwire/omnibor/node/internal";
import { typedLines } from "@packwire/protocol/internal";
import type { Context } from "../../context.ts";
import { Exit, fatal, misuse } from "../../exit.ts";
import { collect, describe, oneOf, parse, usageOf, wholeNumber } from "../../flags/arguments.ts";
import { standardInput } from "../../terminal/input.ts";
import { jsonLine } from "../../terminal/json.ts";
import { flush, print, printError, warn } from "../../terminal/output.ts";
import { Archives, type Member, pathOf, withLimitFlags } from "./archives.ts";
import {
  identify,
  identifyMember,
  identifyRepository,
  idsInside,
  type Method,
  wantsTree,
} from "./operands.ts";

interface Flags extends ArchiveLimits {
  archive?: boolean;
  sha256?: boolean;
  omnibor?: boolean;
  swhid?: boolean;
  sha1cd?: boolean;
  type?: string;
  qualifiers?: string;
  firstBytes?: number;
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
      "blob (the default), tree, commit or tag; a directory or an archive is a tree, and with --swhid a repository is a snapshot",
    )
    .option("--qualifiers <list>", "with --swhid: what to add to each id, such as 'origin=<url>;lines=9-15'")
    .option("--first-bytes <n>", "hash only the start of each file", (text) =>
      wholeNumber(text, "--first-bytes"),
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

function qualified(value: Swhid, qualifiers: string | undefined): string {
  const core = formatQualifiedSwhid(value);
  if (qualifiers === undefined) return core;
  return formatQualifiedSwhid(parseQualifiedSwhid(`${core};${qualifiers.replace(/^;/, "")}`));
}

async function list(paths: string[], flags: Flags, archives: Archives): Promise<number> {
  const { type, omnibor, swhid, sha1cd } = flags;
  const isSnapshot = swhid && type === "snapshot";
  if (type !== undefined && !isSnapshot && (!isObjectType(type) || (omnibor && type !== "blob")))
    throw fatal(`invalid object type ${quote(type)}`);
  const hash = flags.sha256 ? "sha256" : "sha1";
  const method: Method = {
    type: isObjectType(type ?? "") ? (type as ObjectType) : undefined,
    hash,
    omnibor,
    swhid,
    sha1cd,
    first: flags.firstBytes,
  };
  const output = lister(flags.json);
  let status = 0;
  function add(path: string, value: Gitoid | Swhid): void {
    const uri = swhid ? qualified(value, flags.qualifiers) : formatGitoid(value as Gitoid, { sha1cd });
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
  async function showBlobs(root: string): Promise<void> {
    for await (const [files, ids] of hashFiles(root, hash, archives.context.signal)) {
      for (const [index, path] of files.entries()) {
        const id = ids[index];
        if (id) add(path, { type: "blob", hash, id });
        else await show(path).catch(failed);
      }
    }
  }
  async function showOperand(root: string): Promise<void> {
    if (isSnapshot) return add(root, await identifyRepository(archives.context, root));
    const member = await archives.locate(root, flags.archive);
    if (member) return showInside(member);
    if (!flags.recursive || root === "-") return show(root);
    if ((type ?? "blob") === "blob" && !omnibor && !sha1cd && method.first === undefined)
      return showBlobs(root);
    for await (const path of listFiles(archives.context.fs, root)) await show(path).catch(failed);
  }
  for (const root of paths) await showOperand(root).catch(failed);
  output.end();
  return status;
}

async function hasId(path: string, uri: string, flags: Flags, archives: Archives): Promise<boolean> {
  if (/^swh:1:snp:/i.test(uri))
    return parseQualifiedSwhid(uri).id === (await identifyRepository(archives.context, path)).id;
  const { type, hash, id } = toGitoid(uri);
  const mayBeArtifact = hash === "sha256" && type === "blob";
  const method = {
    type,
    hash,
    swhid: /^swh/i.test(uri),
    sha1cd: /:sha1cd:/i.test(uri),
    omnibor: flags.omnibor && mayBeArtifact,
  };
  if ((await identify(archives, path, method)).id === id) return true;
  const other = { ...method, omnibor: !method.omnibor };
  if (mayBeArtifact && path !== "-" && (await identify(archives, path, other)).id === id)
    warn(
      `${quote(path)} differs only in its line ends: it matches ${method.omnibor ? "without" : "with"} --omnibor`,
    );
  return false;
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
      ok = await hasId(path, uri, flags, archives);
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
  if (flags.qualifiers !== undefined && (mode || !flags.swhid))
    throw misuse("--qualifiers is for printing with --swhid");
  if (flags.firstBytes !== undefined && (mode || flags.omnibor || (flags.type ?? "blob") !== "blob"))
    throw misuse("--first-bytes is for printing a file's gitoid or SWHID");
  if ((mode === "check") !== (paths.length === 0)) throw usageOf(command);
  const archives = new Archives(context, flags);
  return mode === "check"
    ? check(flags.check!, flags, archives)
    : (mode === "find" ? find : list)(paths.map(withSlashes), flags, archives);
}
