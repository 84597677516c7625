import { decodeText } from "@packwire/bytes";
import { ifExists } from "@packwire/fs/internal";
import type { Identity } from "@packwire/object";
import { readBlob } from "@packwire/walk";
import type { Context } from "../context.ts";
import { configuredPath, namesNothing, revisionsOf } from "../naming.ts";

type Person = Pick<Identity, "name" | "email">;

/** Gives a person the name and email that they are to be shown with. */
export type Mailmap = (person: Identity) => Identity;

/** The rules of gitmailmap(5), from `.mailmap`, `mailmap.blob` and `mailmap.file`. */
export async function loadMailmap(context: Context): Promise<Mailmap> {
  const { fs, workTree, bare } = await context.store();
  const config = await context.config();
  const { objects, resolve } = await revisionsOf(context);
  const blob = config.get("mailmap.blob") ?? (bare ? "HEAD:.mailmap" : undefined);
  const file = config.get("mailmap.file");
  const contents = [
    workTree &&
      (await fs.lstat(`${workTree}/.mailmap`))?.kind === "file" &&
      (await fs.readFile(`${workTree}/.mailmap`)),
    blob &&
      (await resolve(blob)
        .then((id) => readBlob(objects, id))
        .catch((error) => (namesNothing(error) ? undefined : Promise.reject(error)))),
    file && (await ifExists(fs.readFile(await configuredPath(context, file)))),
  ];

  const fold = (text: string): string => text.replace(/[A-Z]+/g, (upper) => upper.toLowerCase());
  const rules = new Map<string, Partial<Person>>();
  for (const line of contents.flatMap((content) => (content ? decodeText(content).split("\n") : []))) {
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
