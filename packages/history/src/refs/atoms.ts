import { encodeText, GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { upstreamOf } from "@packwire/graph";
import { pushTargetOf } from "@packwire/graph/internal";
import { decodeObject, formatDate, formatIdentity, type GitObject, type Identity } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { peelTags, type Ref, requireHeader, requireObject, type Store } from "@packwire/store";
import type { Mailmap } from "../mailmap.ts";
import { type DivergenceSource, RefDivergences } from "./ahead-behind.ts";
import { compareWithUpstream, describeDivergence, isStrictAboutNames, shortestName } from "./tracking.ts";

const PERSON = /^(author|committer|tagger|creator)(|name|email|date)$/;
const OTHERS =
  /^(?:refname|symref|upstream|push|HEAD|color|ahead-behind|object(?:name|type|size)?|tree|parent|numparent|type|tag|subject|body|contents)$/;

export function checkAtom(atom: string): void {
  const name = atom.replace(/^\*|:.*/gs, "");
  if (name === "ahead-behind" && !/:./s.test(atom))
    throw new GitError("invalid-argument", "expected format: %(ahead-behind:<commit>)");
  if (!PERSON.test(name) && !OTHERS.test(name))
    throw new GitError("unsupported", `unknown or unsupported field name ${quote(atom)}`);
}

/** What only some fields need, and so is asked for when one does. */
export interface AtomSource extends DivergenceSource {
  /** With replacements applied. */
  objects(): Promise<ObjectReader>;
  /** `length` is the digits after `short=`, or empty for the usual length. */
  shorten(id: ObjectId, length: string): Promise<string>;
  loadMailmap(): Promise<Mailmap>;
}

/** The values of the fields of git-for-each-ref(1). */
export class RefAtoms {
  readonly #source: AtomSource;
  readonly #store: Store;
  readonly #config: Config;
  readonly #divergences: RefDivergences;
  #mailmap: Mailmap | undefined;
  #last: [ObjectId, GitObject] | undefined;

  constructor(source: AtomSource, store: Store, config: Config) {
    this.#source = source;
    this.#store = store;
    this.#config = config;
    this.#divergences = new RefDivergences(source);
  }

  /** Says which refs will be asked about, so that one walk can answer for them all. */
  expect(refs: readonly Ref[]): void {
    this.#divergences.expect(refs);
  }

  /** A number for what sorts as one. With `sorting`, that includes dates that are given no format. */
  async valueOf(ref: Ref, atom: string, sorting = false): Promise<string | number> {
    const [, star, name = "", modifier = ""] = /^(\*?)([^:]*):?(.*)$/s.exec(atom)!;
    const unsupported = (): GitError =>
      new GitError("unsupported", `unknown or unsupported argument in ${quote(`%(${atom})`)}`);
    const { refs } = this.#store;
    if (name === "refname" || name === "symref")
      return this.#name(name === "refname" ? ref.name : (ref.target ?? ""), modifier, unsupported);
    if (name === "upstream" || name === "push") return this.#tracking(ref, name, modifier, unsupported);
    if (name === "HEAD") return (await refs.resolve("HEAD")).name === ref.name ? "*" : " ";
    if (name === "color") return "";
    if (name === "ahead-behind") return this.#divergences.describe(ref, modifier);
    const objects = await this.#source.objects();
    if (star && (await requireHeader(objects, ref.id)).type !== "tag") return "";
    const id = star ? (await peelTags(objects, ref.id)).id : ref.id;
    const showId = async (shown: ObjectId): Promise<string> => {
      if (!/^(?:short(?:=\d+)?)?$/.test(modifier)) throw unsupported();
      return modifier ? this.#source.shorten(shown, modifier.slice("short=".length)) : shown;
    };
    if (name === "objectname") return showId(id);
    const { type, size } = await requireHeader(objects, id);
    if (name === "objectsize" && modifier) throw unsupported();
    if (name === "objecttype" || name === "objectsize") return name === "objecttype" ? type : size;
    if (type === "blob" || type === "tree") return "";

    if (this.#last?.[0] !== id)
      this.#last = [id, decodeObject(await requireObject(objects, id), objects.hash)];
    const [, object] = this.#last;
    const [commit, tag] = [
      object.type === "commit" ? object.value : undefined,
      object.type === "tag" ? object.value : undefined,
    ];
    const [, role, part] = PERSON.exec(name) ?? [];
    if (role) {
      const person = {
        author: commit?.author,
        committer: commit?.committer,
        tagger: tag?.tagger,
        creator: commit?.committer ?? tag?.tagger,
      }[role];
      const isNumber = sorting && part === "date" && !modifier;
      if (!person) return isNumber ? 0 : "";
      if (part === "date") return isNumber ? person.time : formatDate(person, modifier || undefined);
      return part ? this.#person(person, part, modifier, unsupported) : formatIdentity(person);
    }
    if (/^(?:subject|body|contents)$/.test(name))
      return contentsOf((commit ?? tag)!.message, name, modifier, unsupported);
    if (name === "tree" || name === "parent")
      return (
        await Promise.all((!commit ? [] : name === "tree" ? [commit.tree] : commit.parents).map(showId))
      ).join(" ");
    return (
      { numparent: commit?.parents.length, object: tag?.object, type: tag?.objectType, tag: tag?.name }[
        name
      ] ?? ""
    );
  }

  async #person(
    person: Identity,
    part: string,
    modifier: string,
    unsupported: () => GitError,
  ): Promise<string> {
    const options = modifier.split(",").filter(Boolean);
    const known = part === "email" ? ["mailmap", "trim", "localpart"] : ["mailmap"];
    if (options.some((option) => !known.includes(option))) throw unsupported();
    if (options.includes("mailmap")) this.#mailmap ??= await this.#source.loadMailmap();
    const { name, email } = options.includes("mailmap") ? this.#mailmap!(person) : person;
    if (part === "name") return name;
    if (options.includes("localpart")) return email.split("@", 1)[0]!;
    return options.includes("trim") ? email : `<${email}>`;
  }

  async #name(name: string, modifier: string, unsupported: () => GitError): Promise<string> {
    if (name === "" || modifier === "") return name;
    if (modifier === "short") return shortestName(this.#store, name, isStrictAboutNames(this.#config));
    const [, side, count] = /^([lr]?)strip=(-?\d+)$/.exec(modifier) ?? [];
    if (count === undefined) throw unsupported();
    return (
      side === "r"
        ? name.split("/").slice(0, -Number(count) || undefined)
        : name.split("/").slice(Number(count))
    ).join("/");
  }

  async #tracking(
    { name, id }: Ref,
    kind: string,
    modifier: string,
    unsupported: () => GitError,
  ): Promise<string> {
    const branch = /^refs\/heads\/(.*)/s.exec(name)?.[1];
    const other = branch && (kind === "push" ? pushTargetOf : upstreamOf)(this.#config, branch);
    if (!other) return "";
    if (kind === "upstream" && /^remote(?:name|ref)$/.test(modifier))
      return this.#config.get(`branch.${branch}.${modifier === "remotename" ? "remote" : "merge"}`)!;
    if (!modifier.includes("track")) return this.#name(other, modifier, unsupported);
    const counts = await compareWithUpstream(this.#store, id, other);
    if (modifier === "trackshort")
      return counts ? `${counts.behind ? "<" : ""}${counts.ahead ? ">" : ""}` || "=" : "";
    const text = describeDivergence(counts);
    return text && !modifier.includes("nobracket") ? `[${text}]` : text;
  }
}

function contentsOf(
  whole: string,
  name: string,
  modifier: string,
  unsupported: () => GitError,
): string | number {
  const message = whole.split("\0", 1)[0]!.replace(/^\n+/, "");
  const signed = message.search(/^-----BEGIN (?:PGP|SSH|SIGNED) /m);
  const unsigned = signed < 0 ? message : message.slice(0, signed);
  const signature = message.slice(unsigned.length);
  const [, head = "", body = ""] = /^(.*?)(?:\r?\n(?:\r?\n)+(.*)|[\r\n]*)$/s.exec(unsigned)!;
  const lines = /^lines=(\d+)$/.exec(modifier)?.[1];
  if (name === "subject" ? !modifier : modifier === "subject") return head.replace(/\r?\n/g, " ");
  if (name === "body" || modifier === "body") return name === "body" ? body + signature : body;
  if (lines) return unsigned.replace(/\n$/, "").split("\n").slice(0, Number(lines)).join("\n    ");
  if (modifier === "size") return encodeText(message).length;
  if (modifier && modifier !== "signature") throw unsupported();
  return modifier ? signature : message;
}
