import { encodeText } from "@packwire/bytes";
import { makeDirectories } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { DirectoryStore } from "./open.ts";
import { writeWhole } from "./pack-files.ts";

/** Lists the packs, for clients that can only ask a web server for files. */
export async function updatePackList({ fs, objectDir }: DirectoryStore): Promise<void> {
  const names = new Set(
    ((await ifExists(fs.readdir(`${objectDir}/pack`))) ?? []).map(({ name }) => name).sort(),
  );
  const lines = [...names]
    .filter((name) => /^pack-.*\.pack$/.test(name) && names.has(name.replace(/pack$/, "idx")))
    .map((name) => `P ${name}\n`);
  await makeDirectories(fs, `${objectDir}/info`);
  await writeWhole(fs, `${objectDir}/info/packs`, encodeText(`${lines.join("")}\n`), 0o666);
}

/** As `git update-server-info`: lists the refs too. */
export async function updateServerInfo(store: DirectoryStore): Promise<void> {
  const { fs, refs, commonDir } = store;
  const lines = (await refs.list({ peel: true })).map(
    ({ name, id, peeled }) => `${id}\t${name}\n${peeled ? `${peeled}\t${name}^{}\n` : ""}`,
  );
  // The packs are read last and written first, so that no ref is listed before what it needs.
  await updatePackList(store);
  await makeDirectories(fs, `${commonDir}/info`);
  await writeWhole(fs, `${commonDir}/info/refs`, encodeText(lines.join("")), 0o666);
}
