import { isGitError, quote } from "@packwire/bytes";
import { type FileSystem, makeDirectories, streamFile, writeNewFile } from "@packwire/fs";
import { readFormat } from "./format.ts";

/** Copies a template directory into a git directory. Nothing that is there already is replaced. */
export async function copyTemplate(
  fs: FileSystem,
  template: string,
  gitDir: string,
  onWarning: ((message: string) => void) | undefined,
): Promise<void> {
  if ((await fs.stat(template))?.kind !== "directory")
    return onWarning?.(`templates not found in ${quote(template)}`);
  try {
    await readFormat(fs, { gitDir: template, commonDir: template });
  } catch (error) {
    if (!isGitError(error, "unsupported")) throw error;
    return onWarning?.(`not copying templates: ${error.message}`);
  }

  const destination = await fs.realpath(gitDir);
  async function copy(from: string, to: string): Promise<void> {
    // A template that holds the repository would be copied into itself without end.
    if ((await fs.realpath(from)) === destination) return;
    await makeDirectories(fs, to);
    for (const { name, kind } of await fs.readdir(from)) {
      const [source, target] = [`${from}/${name}`, `${to}/${name}`];
      if (name.startsWith(".") || (kind !== "directory" && (await fs.lstat(target)))) continue;
      if (kind === "directory") await copy(source, target);
      else if (kind === "symlink") await fs.symlink(await fs.readlink(source), target);
      else if (kind === "other") onWarning?.(`ignoring template ${quote(source)}`);
      else {
        const permissions = (await fs.stat(source))!.permissions & 0o111 ? 0o777 : 0o666;
        await writeNewFile(fs, target, streamFile(fs, source), { permissions });
      }
    }
  }
  await copy(template, gitDir);
}
