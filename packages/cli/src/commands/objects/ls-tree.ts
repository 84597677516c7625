import { withSlashes } from "@packwire/fs/internal";
import { FileMode, typeOfMode } from "@packwire/object";
import { peel, type WalkedEntry, walkTree } from "@packwire/walk";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, oneOf, parse } from "../../flags/arguments.ts";
import { fromPrefix, fromTop, outsideRepository, pathFormatter } from "../../repository/paths.ts";
import { describeEntry, idFormatter, revisionsOf } from "../../repository/revisions.ts";
import { print } from "../../terminal/output.ts";

interface Flags {
  d?: boolean;
  r?: boolean;
  t?: boolean;
  z?: boolean;
  long?: boolean;
  nameOnly?: boolean;
  nameStatus?: boolean;
  objectOnly?: boolean;
  fullName?: boolean;
  fullTree?: boolean;
  abbrev?: string;
}

const command = describe("ls-tree", "[<options>] <tree-ish> [<path>...]")
  .option("-d", "show only trees")
  .option("-r", "go into subtrees")
  .option("-t", "show the trees that are gone into")
  .option("-z", "end entries with NUL, and do not quote")
  .option("-l, --long", "show the size of blobs")
  .option("--name-only", "show only paths")
  .option("--name-status", "the same")
  .option("--object-only", "show only ids")
  .option("--full-name", "show paths from the top")
  .option("--full-tree", "list from the top, wherever this is run")
  .option("--abbrev [n]", "shorten ids");

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, [revision = "", ...paths]] = parse<Flags>(command, args, 1);
  const style = oneOf(flags, "long", "nameOnly", "nameStatus", "objectOnly");
  const { objects, resolve } = await revisionsOf(context);
  const { workTree } = await context.store();
  const tree = await peel(objects, await resolve(revision), "tree");
  const prefix = flags.fullTree ? "" : await context.prefix();
  const showId = await idFormatter(context, flags.abbrev);
  const showPath = flags.z ? String : await pathFormatter(context);

  // Each is a path from the top. One that ends in a slash means what is inside it.
  const wanted = (paths.length > 0 ? paths : ["."]).map((path) => {
    if (path === "" || /^:[^\w.]/.test(path)) throw fatal("empty paths and pathspec magic are not supported");
    const full = fromTop(path, prefix, workTree);
    if (full === undefined) throw outsideRepository(path);
    return full !== "" && /(?:^|\/)\.{0,2}$/.test(withSlashes(path)) ? `${full}/` : full;
  });
  const leadsToWanted = ({ path, mode }: WalkedEntry): boolean =>
    wanted.some((spec) =>
      mode === FileMode.tree ? spec.startsWith(`${path}/`) : mode === FileMode.gitlink && spec === `${path}/`,
    );
  const isWanted = ({ path }: WalkedEntry): boolean =>
    wanted.some((spec) => spec === "" || spec === path || path.startsWith(spec.replace(/\/?$/, "/")));
  const descend = (entry: WalkedEntry): boolean =>
    leadsToWanted(entry) || (Boolean(flags.r) && isWanted(entry));

  for await (const entry of walkTree(objects, tree, { descend, signal: context.signal })) {
    const type = typeOfMode(entry.mode);
    if (!(isWanted(entry) || leadsToWanted(entry)) || (type === "blob" && flags.d)) continue;
    if (type === "tree" && descend(entry) && !flags.t && !(flags.d && flags.r)) continue;
    const path = showPath(fromPrefix(entry.path, flags.fullName ? "" : prefix));
    const id = await showId(entry.id);
    const size =
      style !== "long"
        ? ""
        : ` ${String(type === "blob" ? ((await objects.readHeader(entry.id))?.size ?? "BAD") : "-").padStart(7)}`;
    const line =
      style === "objectOnly"
        ? id
        : style?.startsWith("name")
          ? path
          : `${describeEntry(entry)} ${id}${size}\t${path}`;
    print(line + (flags.z ? "\0" : "\n"));
  }
}
