import { baseName } from "@packwire/fs/internal";
import { openRevision, type RemoteRevision } from "packwire";
import type { Context } from "../../context.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { connecting } from "../../remotes/connection.ts";
import { pathFormatter } from "../../repository/paths.ts";
import { print, printStream } from "../../terminal/output.ts";

const URL_FORM = "<url>[//<path>][#<revision>]";

async function withRevision(
  context: Context,
  url: string,
  use: (revision: RemoteRevision) => Promise<void>,
): Promise<undefined> {
  const revision = await openRevision(url, connecting(context, "fetch", { quiet: true }));
  await use(revision).finally(() => revision.close());
}

export function cat(args: string[], context: Context): Promise<undefined> {
  const [, [url = ""]] = parse(describe("cat", URL_FORM), args, 1, 1);
  return withRevision(context, url, ({ root, path }) =>
    printStream(root.createReadStream(path), context.signal),
  );
}

export function ls(args: string[], context: Context): Promise<undefined> {
  const command = describe("ls", `[-r] [-z] ${URL_FORM}`)
    .option("-r, --recursive", "list what is in the directories too")
    .option("-z", "end names with NUL, and do not quote");
  const [flags, [url = ""]] = parse<{ recursive?: boolean; z?: boolean }>(command, args, 1, 1);
  return withRevision(context, url, async ({ root, path, files }) => {
    const quoted = await pathFormatter(context);
    const show = (name: string): void => print(flags.z ? `${name}\0` : `${quoted(name)}\n`);
    if (files.id !== (await root.subtree(path).catch(() => undefined))?.id) return show(baseName(path));
    for (const entry of await files.readdir("", { withFileTypes: true, recursive: flags.recursive }))
      show(`${entry.parentPath && `${entry.parentPath}/`}${entry.name}${entry.isDirectory() ? "/" : ""}`);
  });
}
