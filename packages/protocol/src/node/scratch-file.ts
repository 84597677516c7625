import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { encodeText } from "@packwire/bytes";

/** For a program that takes its input only as a path. The file is private, and lasts as long as `use` does. */
export async function withScratchFile<Result>(
  text: string,
  use: (path: string) => Promise<Result>,
): Promise<Result> {
  const directory = await mkdtemp(`${tmpdir()}/packwire-`);
  try {
    await writeFile(`${directory}/input`, encodeText(text));
    return await use(`${directory}/input`);
  } finally {
    await rm(directory, { recursive: true, force: true });
  }
}
