import { type Config, compileWildcard, type Environment } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { replacementPrefix } from "@packwire/walk/internal";

const USUAL = /^(?:HEAD$|refs\/(?:heads\/|tags\/|remotes\/|stash$))/;

/** Which refs decorate. Any exclusion also lifts the limit to the usual kinds. */
function compileFilter(config: Config, replacements: string | undefined): (name: string) => boolean {
  const excluded = config.getAll("log.excludeDecoration").map((given) => {
    const pattern = given.replace(/^(?!refs\/|HEAD$)/, "refs/").replace(/\/$/, "");
    return /[*?[]/.test(pattern)
      ? compileWildcard(pattern)
      : (name: string) => `${name}/`.startsWith(`${pattern}/`);
  });
  if (excluded.length > 0 || config.get("log.initialDecorationSet") === "all")
    return (name) => !excluded.some((matches) => matches(name));
  return (name) => USUAL.test(name) || (replacements !== undefined && name.startsWith(replacements));
}

/** For each commit, the names that `--decorate` shows, in git's order. */
export async function loadDecorations(
  store: Store,
  config: Config,
  env: Environment,
  full: boolean,
): Promise<Map<ObjectId, string[]>> {
  const names = new Map<ObjectId, string[]>();
  const add = (id: ObjectId, name: string): unknown => names.get(id)?.unshift(name) ?? names.set(id, [name]);
  const show = (name: string): string =>
    (name.startsWith("refs/tags/") ? "tag: " : "") +
    (full ? name : name.replace(/^refs\/(?:heads|tags|remotes)\//, ""));
  const replacements = replacementPrefix(config, env);
  const isShown = compileFilter(config, replacements);
  const head = await store.refs.resolve("HEAD");
  const joinsHead = isShown("HEAD") && isShown(head.name) && head.name.startsWith("refs/heads/");
  for (const { name, id, peeled } of await store.refs.list({ peel: true })) {
    if (!isShown(name) || (joinsHead && name === head.name)) continue;
    if (replacements && name.startsWith(replacements))
      add(name.slice(replacements.length) as ObjectId, "replaced");
    else add(peeled ?? id, show(name));
  }
  if (head.id && isShown("HEAD")) add(head.id, joinsHead ? `HEAD -> ${show(head.name)}` : "HEAD");
  const grafts = (await store.readGrafts?.())?.keys() ?? [];
  for (const id of new Set([...(await store.readShallow()), ...grafts])) add(id, "grafted");
  return names;
}
