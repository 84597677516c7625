import { compareText, decodeText, quote } from "@packwire/bytes";
import { ifExists } from "@packwire/fs/internal";
import { type FsckId, type FsckOptions, isValidRefName } from "@packwire/object";
import { fsckProblem, withSeverity } from "@packwire/object/internal";
import { type HashAlgorithm, idLength, isId, isZeroId } from "@packwire/oid";
import type { RefValue } from "@packwire/refs";
import type { DirectoryStore } from "@packwire/store";
import type { Finding } from "./finding.ts";

// How the refs are stored, apart from the objects that they name.

type Fault = readonly [id: FsckId, message: string];

/** The refs outside `refs/`. `FETCH_HEAD` and `MERGE_HEAD` hold more than a ref does. */
const ROOT_REF =
  /^(?!(?:FETCH|MERGE)_HEAD$)(?:HEAD|[A-Z_-]*_HEAD|AUTO_MERGE|BISECT_EXPECTED_REV|NOTES_MERGE_(?:PARTIAL|REF)|MERGE_AUTOSTASH)$/;

const isWellNamed = (name: string): boolean => name.includes("/") && isValidRefName(name);

function* checkValue(name: string, value: RefValue): Iterable<Fault> {
  if ("id" in value) {
    if (isZeroId(value.id)) yield ["badRefOid", `points to invalid object ID ${quote(value.id)}`];
    return;
  }
  const { target } = value;
  if (name === "HEAD" && !target.startsWith("refs/heads/"))
    yield ["badHeadTarget", `HEAD points to non-branch ${quote(target)}`];
  else if (ROOT_REF.test(target)) return;
  else if (!isWellNamed(target)) yield ["badReferentName", `points to invalid refname ${quote(target)}`];
  else if (!/^(?:refs|worktrees)\//.test(target))
    yield ["symrefTargetIsNotARef", `points to non-ref target ${quote(target)}`];
}

function* checkLooseContent(name: string, text: string, hash: HashAlgorithm): Iterable<Fault> {
  const [, target, id = "", rest = ""] = /^(?:ref:\s*(.*?)(?=\s*$)|(\S*))(.*)$/s.exec(text)!;
  const lowered = id.toLowerCase();
  const value = target !== undefined ? { target } : isId(lowered, hash) && { id: lowered };
  if (!value) return yield ["badRefContent", quote(text.trimEnd())];
  if (target === undefined ? rest === "" : !rest.endsWith("\n"))
    yield ["refMissingNewline", "misses LF at the end"];
  if (target === undefined ? rest !== "" && rest !== "\n" : rest.length > 1)
    yield ["trailingRefContent", `has trailing garbage: ${quote(rest)}`];
  yield* checkValue(name, value);
}

function* checkPackedContent(text: string, hash: HashAlgorithm): Iterable<Fault> {
  if (text === "") return yield ["emptyPackedRefsFile", "file is empty"];
  const lines = text.split("\n");
  const unfinished = lines.pop();
  if (unfinished)
    yield ["packedRefEntryNotTerminated", `${quote(unfinished)} is not terminated with a newline`];
  const header = lines[0]?.startsWith("#") ? lines.shift()! : undefined;
  if (header && !header.startsWith("# pack-refs with: "))
    yield ["badPackedRefHeader", `${quote(header)} is not a header`];
  const isSorted = header?.split(" ").includes("sorted");
  const digits = idLength(hash) * 2;
  let last: string | undefined;
  for (const [index, line] of lines.entries()) {
    const isPeeled = line[0] === "^" && index > 0 && lines[index - 1]![0] !== "^";
    const id = isPeeled ? line.slice(1) : line.slice(0, digits);
    const name = line.slice(digits + 1);
    if (!isId(id.toLowerCase(), hash) || (!isPeeled && line[digits] !== " ")) {
      yield ["badPackedRefEntry", `${quote(line)} is malformed`];
    } else if (!isPeeled) {
      if (!isWellNamed(name)) yield ["badRefName", `has bad refname ${quote(name)}`];
      if (isSorted && last !== undefined && compareText(last, name) >= 0)
        yield ["packedRefUnsorted", `${quote(name)} comes after ${quote(last)}`];
      last = name;
    }
  }
}

type Placed = readonly [where: string, faults: Iterable<Fault>];

async function* checkFiles({ fs, hash, gitDir, commonDir }: DirectoryStore): AsyncIterable<Placed> {
  const read = async (name: string): Promise<string | undefined> => {
    const content = await ifExists(fs.readFile(`${gitDir}/${name}`));
    return content && decodeText(content);
  };
  const pending = (await fs.readdir(gitDir)).flatMap(({ name, kind }) =>
    name === "refs"
      ? { name, kind: "directory" }
      : ROOT_REF.test(name) && kind === "file"
        ? { name, kind }
        : [],
  );
  for (const { name, kind } of pending) {
    if (kind === "directory") {
      for (const entry of (await ifExists(fs.readdir(`${gitDir}/${name}`))) ?? [])
        if (!/^[^.].*\.lock$/s.test(entry.name))
          pending.push({ name: `${name}/${entry.name}`, kind: entry.kind });
      continue;
    }
    if (!ROOT_REF.test(name) && !isWellNamed(name)) yield [name, [["badRefName", "invalid refname format"]]];
    const text = kind === "file" ? await read(name) : undefined;
    if (text !== undefined) yield [name, checkLooseContent(name, text, hash)];
    if (kind === "symlink") yield [name, [["symlinkRef", "is a symbolic link"]]];
    if (kind === "other") yield [name, [["badRefFiletype", "unexpected file type"]]];
  }

  const packed = gitDir === commonDir ? await fs.lstat(`${gitDir}/packed-refs`) : undefined;
  if (packed && packed.kind !== "file") yield ["packed-refs", [["badRefFiletype", "not a regular file"]]];
  else if (packed) yield ["packed-refs", checkPackedContent((await read("packed-refs")) ?? "\n", hash)];
}

async function* checkTables({ fs, refs, gitDir, commonDir }: DirectoryStore): AsyncIterable<Placed> {
  const list = await ifExists(fs.readFile(`${gitDir}/reftable/tables.list`));
  for (const name of list ? decodeText(list).split("\n") : [])
    if (!/^(?:(?:(?:0x)?[0-9a-f]+-){2}(?:0x)?[0-9a-f]+\.(?:ref|log))?$/i.test(name))
      yield [name, [["badReftableTableName", "invalid reftable table name"]]];
  const head = await refs.read("HEAD");
  if (head) yield ["HEAD", checkValue("HEAD", head)];
  for (const { name, id } of gitDir === commonDir ? await refs.list() : [])
    yield [name, checkValue(name, { id })];
}

/** Checks the refs that one work tree's git directory keeps. `prefix` is what the others call them by. */
export async function checkRefStorage(
  view: DirectoryStore,
  prefix: string,
  options: FsckOptions,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for await (const [where, faults] of (view.refFormat === "files" ? checkFiles : checkTables)(view)) {
    for (const fault of faults) {
      const { id, severity, message } = withSeverity(fsckProblem(...fault), options);
      if (severity === "ignore") continue;
      findings.push({
        kind: "invalid",
        severity: severity === "error" ? severity : "warning",
        part: "ref",
        message: `${prefix}${where}: ${id}: ${message}`,
      });
    }
  }
  return findings;
}
