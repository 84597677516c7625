import { encodeText } from "@packwire/bytes";
import { makeDirectories } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { DirectoryStore } from "./open.ts";
import { writeWhole } from "./pack-files.ts";

/** As `git update-server-info`: lists the refs and the packs, for clients that can only ask a web server for files. */
export async function updateServerInfo({ fs, refs, commonDir, objectDir }: DirectoryStore): Promise<void> {
  const refLines = (await refs.list({ peel: true })).map(
    ({ name, id, peeled }) => `${id}\t${name}\n${peeled ? `${peeled}\t${name}^{}\n` : ""}`,
  );
  const names = ((await ifExists(fs.readdir(`${objectDir}/pack`))) ?? []).map(({ name }) => name).sort();
  const packLines = names
    .filter((name) => /^pack-.*\.pack$/.test(name) && names.includes(name.replace(/pack$/, "idx")))
    .map((name) => `P ${name}\n`);
  for (const directory of [objectDir, commonDir]) await makeDirectories(fs, `${directory}/info`);
  // The packs are read last and written first, so that no ref is listed before what it needs.
  await writeWhole(fs, `${objectDir}/info/packs`, encodeText(`${packLines.join("")}\n`), 0o666);
  await writeWhole(fs, `${commonDir}/info/refs`, encodeText(refLines.join("")), 0o666);
}
