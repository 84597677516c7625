import { decodeText } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { resolveRevision } from "@packwire/graph";
import { namesNothing } from "@packwire/graph/internal";
import type { Identity } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore, ObjectReader, Store } from "@packwire/store";
import { readBlob } from "@packwire/walk";

type Person = Pick<Identity, "name" | "email">;

/** Gives a person the name and email that they are to be shown with. */
export type Mailmap = <Who extends { readonly name: string; readonly email: string }>(person: Who) => Who;

/** The rules of gitmailmap(5). A later line overrides an earlier one, and a line that is no rule is passed over. */
export function parseMailmap(text: string): Mailmap {
  const fold = (key: string): string => key.replace(/[A-Z]+/g, (upper) => upper.toLowerCase());
  const rules = new Map<string, Partial<Person>>();
  for (const line of text.split("\n")) {
    const [, name, email, oldName, oldEmail] =
      /^(?!#)([^<]*)<([^>]+)>(?:([^<]*)<([^>]*)>)?/.exec(line)?.map((part) => part?.trim()) ?? [];
    if (email === undefined) continue;
    const key = fold(`${oldEmail ?? email}\0${oldName ?? ""}`);
    rules.set(key, {
      ...(!oldName && rules.get(key)),
      ...(name && { name }),
      ...(oldEmail !== undefined && { email }),
    });
  }
  const known = new Map<string, Partial<Person> | undefined>();
  return (person) => {
    const key = `${person.email}\0${person.name}`;
    if (!known.has(key)) known.set(key, rules.get(fold(key)) ?? rules.get(fold(`${person.email}\0`)));
    const rule = known.get(key);
    return rule ? { ...person, ...rule } : person;
  };
}

export interface MailmapOptions {
  /** Where `mailmap.blob` is read from, and how it is found. */
  readonly objects?: ObjectReader;
  readonly resolve?: (revision: string) => Promise<ObjectId>;
  /** Reads the file that `mailmap.file` names, if it exists. */
  readonly readFile: (path: string) => Promise<Uint8Array | undefined>;
}

/** A repository's rules, from `.mailmap`, `mailmap.blob` and `mailmap.file`. */
export async function loadMailmap(
  store: Store | DirectoryStore,
  config: Config,
  {
    objects = store.objects,
    resolve = (revision) => resolveRevision(store, revision),
    readFile,
  }: MailmapOptions,
): Promise<Mailmap> {
  const directory = "commonDir" in store ? store : undefined;
  const own = directory?.workTree && `${directory.workTree}/.mailmap`;
  const blob = config.get("mailmap.blob") ?? ((directory?.bare ?? true) ? "HEAD:.mailmap" : undefined);
  const file = config.get("mailmap.file");
  const contents = [
    own && (await directory.fs.lstat(own))?.kind === "file" && (await directory.fs.readFile(own)),
    blob &&
      (await resolve(blob)
        .then((id) => readBlob(objects, id))
        .catch((error) => (namesNothing(error) ? undefined : Promise.reject(error)))),
    file && (await readFile(file)),
  ];
  return parseMailmap(contents.map((content) => (content ? decodeText(content) : "")).join("\n"));
}
