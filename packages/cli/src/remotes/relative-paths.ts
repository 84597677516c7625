import type { Context } from "../context.ts";

/** A relative path to a remote starts at the top of the work tree, as in git, unless it leads somewhere only from here. */
export async function enterWorkTree(context: Context, remote = "."): Promise<void> {
  const top = (await context.storeIfAny())?.workTree;
  if (top === undefined || (await context.prefix()) === "") return;
  const exists = async (path: string): Promise<boolean> =>
    Boolean(await context.fs.stat(path).catch(() => undefined));
  const isName = (await context.config()).subsections("remote").includes(remote);
  if (isName || (await exists(`${top}/${remote}`)) || !(await exists(remote))) process.chdir(top);
}
