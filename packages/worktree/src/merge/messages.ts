import { decodeText } from "@packwire/bytes";
import { type Config, compileWildcard } from "@packwire/config";
import type { Conflict } from "@packwire/diff";
import { extractSignature, formatDate, type Header } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type DirectoryStore, type ObjectReader, requireHeader, requireObject } from "@packwire/store";
import { History, readTag, walkCommits } from "@packwire/walk";
import { cleanupMode, commentPrefixOf, cutLines, readRecoded, subjectOf } from "../message.ts";
import type { MergeBranchOptions } from "./options.ts";
import { type Head, KINDS, type MergeSource } from "./sources.ts";

function describePlace(place: string, items: readonly (string | undefined)[]): string {
  if (items.every((item) => item === undefined)) return place;
  const named = items.filter((item) => item !== undefined);
  const join = (one: string, many: string, names: string[]): string | [] =>
    names.length === 0
      ? []
      : names.length === 1
        ? `${one} ${names[0]}`
        : `${many} ${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;
  const groups = [
    named.length < items.length ? "HEAD" : [],
    ...KINDS.map(([, one, many]) =>
      join(
        one,
        many,
        named.filter((item) => item.startsWith(`${one} `)).map((item) => item.slice(one.length + 1)),
      ),
    ),
    join(
      "commit",
      "commits",
      named.filter((item) => !KINDS.some(([, one]) => item.startsWith(`${one} `))),
    ),
  ];
  return groups.flat().join(", ") + (place === "." ? "" : ` of ${place}`);
}

/** The message that git would write, with those of any annotated tags below it. */
async function describeMerge(
  store: DirectoryStore,
  config: Config,
  sources: readonly MergeSource[],
): Promise<string> {
  const places = new Map<string, (string | undefined)[]>();
  const notes: [name: string, text: string][] = [];
  for (const { id, description } of sources) {
    const [, item, place = description] = /^(.*?) of (.*)$/s.exec(description) ?? [];
    places.set(place, [...(places.get(place) ?? []), item]);
    if ((await requireHeader(store.objects, id)).type !== "tag") continue;
    notes.push([
      place === "." ? item! : description,
      (await readTag(store.objects, id)).message.replace(/^-----BEGIN [A-Z ]+-----\n.*/ms, ""),
    ]);
  }
  const branch = (await store.refs.resolve("HEAD")).name.replace(/^refs\/heads\//, "");
  const listed = config.getAll("merge.suppressDest");
  const suppressed = listed.length > 0 ? listed.slice(listed.lastIndexOf("") + 1) : ["main", "master"];
  const into = suppressed.some((pattern) => compileWildcard(pattern, { pathname: true })(branch))
    ? ""
    : ` into ${branch}`;
  const title = `Merge ${Array.from(places, ([place, items]) => describePlace(place, items)).join("; ")}${into}\n`;
  return title + notes.map(([name, text]) => `\n${notes.length > 1 ? `# ${name}\n` : ""}${text}`).join("");
}

async function* newCommits(
  store: DirectoryStore,
  head: ObjectId,
  heads: readonly Head[],
): AsyncIterable<ObjectId> {
  const range = { include: heads.map(({ commit }) => commit), exclude: [head] };
  for await (const { id } of walkCommits(await History.of(store), range)) yield id;
}

/** The subjects of up to `most` of the commits that a source brings. */
async function listSubjects(
  store: DirectoryStore,
  config: Config,
  head: ObjectId,
  source: Head,
  most: number,
): Promise<string> {
  const subjects: string[] = [];
  for await (const id of newCommits(store, head, [source])) {
    const { parents, message } = await readRecoded(store.objects, config, id);
    if (parents.length < 2) subjects.push(subjectOf(message).trimStart() || id);
  }
  const [, kind, item, place] =
    /^(?:(?:remote-tracking )?(branch) )?(.*?) of (.*)$/s.exec(source.description) ?? [];
  const name =
    item === undefined
      ? source.description
      : place === "."
        ? item.replace(/^'(.*)'$/s, "$1")
        : `${item} of ${place}`;
  const isDescribed = kind && config.getBoolean("merge.branchdesc");
  const description =
    (isDescribed && config.get(`branch.${name}.description`)?.replace(/\n$/, "").split("\n")) || [];
  const isCut = subjects.length > most;
  const lines = [
    ...description.map((line) => `: ${line}`),
    ...subjects.slice(0, most),
    ...(isCut ? ["..."] : []),
  ];
  return `\n* ${name}:${isCut ? ` (${subjects.length} commits)` : ""}\n${lines.map((line) => `  ${line}\n`).join("")}`;
}

export async function draftMessage(
  store: DirectoryStore,
  config: Config,
  head: ObjectId,
  heads: readonly Head[],
  { message, log }: MergeBranchOptions,
): Promise<string> {
  let text = message?.replace(/\n*$/, "\n") ?? (await describeMerge(store, config, heads));
  for (const source of log ? heads : []) text += await listSubjects(store, config, head, source, log!);
  return text;
}

export async function squashMessage(
  store: DirectoryStore,
  config: Config,
  head: ObjectId,
  heads: readonly Head[],
): Promise<string> {
  let text = "Squashed commit of the following:\n";
  for await (const id of newCommits(store, head, heads)) {
    const { parents, author, message } = await readRecoded(store.objects, config, id);
    const body = message.replace(/\n+$/, "").replace(/^/gm, "    ");
    const merge = parents.length > 1 ? `Merge: ${parents.join(" ")}\n` : "";
    text += `\ncommit ${id}\n${merge}Author: ${author.name} <${author.email}>\nDate:   ${formatDate(author)}\n\n${body}\n`;
  }
  return text;
}

/** The comment that lists the conflicts, in a form that the commit's editor will drop. */
export function conflictsHint(
  config: Config,
  conflicts: readonly Conflict[],
  { cleanup }: MergeBranchOptions,
): string {
  const prefix = commentPrefixOf(config);
  const cut = [cleanup, cleanupMode(config, undefined, true)].includes("scissors")
    ? `\n${cutLines(prefix)}${prefix}`
    : "";
  return `${cut}\n${prefix} Conflicts:\n${conflicts.map(({ path }) => `${prefix}\t${path}\n`).join("")}`;
}

/** The headers that keep the signed ones among the merged tags. */
export async function mergeTagHeaders(objects: ObjectReader, heads: readonly ObjectId[]): Promise<Header[]> {
  const headers: Header[] = [];
  for (const id of heads) {
    const object = await requireObject(objects, id);
    if (object.type === "tag" && extractSignature(object, objects.hash))
      headers.push({ name: "mergetag", value: decodeText(object.content).replace(/\n$/, "") });
  }
  return headers;
}
