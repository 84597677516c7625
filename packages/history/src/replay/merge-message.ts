import { decodeText } from "@packwire/bytes";
import { type Config, compileWildcard } from "@packwire/config";
import { resolveRevision } from "@packwire/graph";
import { expandShorthand, findRef } from "@packwire/graph/internal";
import { extractSignature, formatDate, type Header } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { isValidBranchName } from "@packwire/refs";
import { type ObjectReader, requireHeader, requireObject, type Store } from "@packwire/store";
import { History, readTag, walkCommits } from "@packwire/walk";
import { readRecoded } from "../text/commit-message.ts";

/** Something to merge, and how to speak of it. */
export interface MergeSource {
  /** A commit, or a tag of one. */
  readonly id: ObjectId;
  /** For conflict markers and the reflog. */
  readonly name: string;
  /** For the message, as in `FETCH_HEAD`: `branch 'topic' of <url>`, where the URL `.` is this repository. */
  readonly description: string;
}

export const KINDS = [
  ["refs/heads/", "branch", "branches"],
  ["refs/remotes/", "remote-tracking branch", "remote-tracking branches"],
  ["refs/tags/", "tag", "tags"],
] as const;

export async function describeSource(store: Store, revision: string): Promise<MergeSource> {
  const id = await resolveRevision(store, revision, { prefer: "commit" });
  const expanded = await expandShorthand(store, revision);
  const short = expanded === revision ? revision : expanded.replace(/^refs\/(?:heads|remotes)\//, "");
  const ref = await findRef(store, expanded);
  const kind = KINDS.find(([prefix]) => ref?.target.startsWith(prefix))?.[1];
  const [, branch = "", steps] = /^(.+?)(\^+|~\d*)$/s.exec(short) ?? [];
  let description = `${(await requireHeader(store.objects, id)).type} '${short}'`;
  if (kind) description = `${kind} '${short}' of .`;
  else if (isValidBranchName(branch) && (await store.refs.read(`refs/heads/${branch}`)))
    description = `branch '${branch}'${/^~0+$/.test(steps!) ? "" : " (early part)"} of .`;
  return { id, name: revision, description };
}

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

/** The message that git would write for a merge into the ref `head`, with those of any annotated tags below it. */
export async function describeMerge(
  store: Store,
  config: Config,
  sources: readonly MergeSource[],
  head: string,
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
  const branch = head.replace(/^refs\/heads\//, "");
  const listed = config.getAll("merge.suppressDest");
  const suppressed = listed.length > 0 ? listed.slice(listed.lastIndexOf("") + 1) : ["main", "master"];
  const into = suppressed.some((pattern) => compileWildcard(pattern, { pathname: true })(branch))
    ? ""
    : ` into ${branch}`;
  const title = `Merge ${Array.from(places, ([place, items]) => describePlace(place, items)).join("; ")}${into}\n`;
  return title + notes.map(([name, text]) => `\n${notes.length > 1 ? `# ${name}\n` : ""}${text}`).join("");
}

export async function squashMessage(
  store: Store,
  config: Config,
  head: ObjectId,
  merged: readonly ObjectId[],
): Promise<string> {
  let text = "Squashed commit of the following:\n";
  for await (const { id } of walkCommits(await History.of(store), { include: merged, exclude: [head] })) {
    const { parents, author, message } = await readRecoded(store.objects, config, id);
    const body = message.replace(/\n+$/, "").replace(/^/gm, "    ");
    const merge = parents.length > 1 ? `Merge: ${parents.join(" ")}\n` : "";
    text += `\ncommit ${id}\n${merge}Author: ${author.name} <${author.email}>\nDate:   ${formatDate(author)}\n\n${body}\n`;
  }
  return text;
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
