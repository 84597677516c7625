import { decodeText, quote } from "@packwire/bytes";
import { type HashAlgorithm, isId, isObjectType } from "@packwire/oid";
import { isValidRefName } from "@packwire/refs";
import { type FsckId, type FsckProblem, fsckProblem } from "./problem.ts";

type Problems = Generator<FsckProblem, void, undefined>;

/** The header lines of a commit or a tag, taken in the order that git requires. */
class HeaderLines {
  readonly fault: FsckProblem | undefined;
  readonly #lines: string[];
  #next = 0;

  constructor(content: Uint8Array) {
    const text = decodeText(content);
    const blank = text.indexOf("\n\n");
    const block = blank < 0 ? text : text.slice(0, blank + 1);
    if (block.includes("\0"))
      this.fault = fsckProblem("nulInHeader", `unterminated header: NUL at offset ${content.indexOf(0)}`);
    else if (!block.endsWith("\n"))
      this.fault = fsckProblem("unterminatedHeader", "the last header has no line feed");
    this.#lines = block.slice(0, -1).split("\n");
  }

  get exhausted(): boolean {
    return this.#next === this.#lines.length;
  }

  /** The value of the next line, if it is called `name`. */
  take(name: string): string | undefined {
    return this.#lines[this.#next]?.startsWith(`${name} `)
      ? this.#lines[this.#next++]!.slice(name.length + 1)
      : undefined;
  }
}

export function* checkCommit(content: Uint8Array, hash: HashAlgorithm): Problems {
  const lines = new HeaderLines(content);
  if (lines.fault) return yield lines.fault;
  const tree = lines.take("tree");
  if (tree === undefined) return yield missing("missingTree", "tree");
  yield* checkId(tree, hash, "badTreeSha1");
  for (let parent = lines.take("parent"); parent !== undefined; parent = lines.take("parent")) {
    yield* checkId(parent, hash, "badParentSha1");
  }
  let authors = 0;
  for (let author = lines.take("author"); author !== undefined; author = lines.take("author")) {
    authors++;
    yield* checkIdentity(author);
  }
  if (authors === 0) yield missing("missingAuthor", "author");
  if (authors > 1) yield fsckProblem("multipleAuthors", "there is more than one author line");
  const committer = lines.take("committer");
  if (committer === undefined) return yield missing("missingCommitter", "committer");
  yield* checkIdentity(committer);
  if (content.includes(0)) yield fsckProblem("nulInCommit", "the message holds a NUL byte");
}

export function* checkTag(content: Uint8Array, hash: HashAlgorithm): Problems {
  const lines = new HeaderLines(content);
  if (lines.fault) return yield lines.fault;
  const object = lines.take("object");
  if (object === undefined) return yield missing("missingObject", "object");
  yield* checkId(object, hash, "badObjectSha1");
  const type = lines.take("type");
  if (type === undefined) return yield missing("missingTypeEntry", "type");
  if (!isObjectType(type)) yield fsckProblem("badType", `${quote(type)} is not an object type`);
  const name = lines.take("tag");
  if (name === undefined) return yield missing("missingTagEntry", "tag");
  if (!isValidRefName(`refs/tags/${name}`))
    yield fsckProblem("badTagName", `invalid 'tag' name: ${quote(name).slice(1, -1)}`);
  const tagger = lines.take("tagger");
  if (tagger === undefined) yield missing("missingTaggerEntry", "tagger");
  else yield* checkIdentity(tagger);
  // A signature for the other hash is a header, which goes on in lines that start with a space.
  if ((lines.take("gpgsig") ?? lines.take("gpgsig-sha256")) !== undefined)
    while (lines.take("") !== undefined);
  if (!lines.exhausted)
    yield fsckProblem("extraHeaderEntry", "invalid format - extra header(s) after 'tagger'");
}

function missing(id: FsckId, name: string): FsckProblem {
  return fsckProblem(id, `invalid format - expected '${name}' line`);
}

function* checkId(text: string, hash: HashAlgorithm, id: FsckId): Problems {
  if (!isId(text.toLowerCase(), hash)) yield fsckProblem(id, `${quote(text)} is not a ${hash} id`);
}

/** Each pattern takes the line one step further. The first that fails names the fault. */
const IDENTITY_STEPS: readonly (readonly [RegExp, FsckId, string])[] = [
  [/^(?!<)/, "missingNameBeforeEmail", "missing name"],
  [/^(?![^<>]*>)/, "badName", "bad name"],
  [/</, "missingEmail", "missing email"],
  [/^[^<]* </, "missingSpaceBeforeEmail", "missing space before email"],
  [/^[^<]*<[^<>]*>/, "badEmail", "bad email"],
  [/^[^>]*> /, "missingSpaceBeforeDate", "missing space before date"],
  [/^[^>]*>[ \t]+\d/, "badDate", "bad date"],
  [/^[^>]*>[ \t]+(?:[1-9]|0 )/, "zeroPaddedDate", "zero-padded date"],
  [/^[^>]*>[ \t]+\d+ /, "badDate", "bad date"],
  [/^[^>]*>[ \t]+\d+ [+-]\d{4}$/, "badTimezone", "bad time zone"],
];

function* checkIdentity(line: string): Problems {
  const failed = IDENTITY_STEPS.find(([pattern]) => !pattern.test(line));
  // Nineteen digits are where a signed 64-bit count of seconds ends.
  const digits = /^[^<>]* <[^<>]*> [ \t]*([1-9]\d{18,19})/.exec(line)?.[1];
  const overflows = digits && BigInt(digits) >= 2n ** 63n;
  const problem = (id: FsckId, fault: string): FsckProblem =>
    fsckProblem(id, `invalid author/committer line - ${fault}: ${quote(line)}`);
  if (overflows) yield problem("badDateOverflow", "date causes integer overflow");
  else if (failed) yield problem(failed[1], failed[2]);
}
