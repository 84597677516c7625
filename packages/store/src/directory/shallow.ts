import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { type FileSystem, LockFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { type HashAlgorithm, isId, type ObjectId, parseId } from "@packwire/oid";

// The `shallow` file has one id a line. Its mere presence makes git call the repository shallow.

export async function readShallowFile(
  fs: FileSystem,
  path: string,
  hash: HashAlgorithm,
): Promise<ObjectId[]> {
  const content = await ifExists(fs.readFile(path));
  return (content ? decodeText(content).split(/\r?\n/) : []).filter(Boolean).map((line) => {
    if (isId(line, hash)) return line;
    throw new GitError("corrupt-ref", `bad line ${quote(line)} in ${quote(path)}`);
  });
}

export async function updateShallowFile(
  fs: FileSystem,
  path: string,
  hash: HashAlgorithm,
  { add = [], remove = [] }: { add?: readonly ObjectId[]; remove?: readonly ObjectId[] },
): Promise<void> {
  if (add.length + remove.length === 0) return;
  await LockFile.replace(fs, path, async () => {
    const ids = new Set([...(await readShallowFile(fs, path, hash)), ...add.map((id) => parseId(id, hash))]);
    for (const id of remove) ids.delete(id);
    if (ids.size > 0) return encodeText(`${[...ids].sort().join("\n")}\n`);
    await ifExists(fs.unlink(path));
    return undefined;
  });
}
