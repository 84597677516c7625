import { compareText, decodeText, encodeText, quote } from "@packwire/bytes";
import { mergeText } from "@packwire/diff";
import { sameKind } from "@packwire/diff/internal";
import { LockFile, makeDirectories, writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { FileMode } from "@packwire/object";
import { digest, type HashAlgorithm, readId } from "@packwire/oid";
import type { Index } from "../staging/index-state.ts";
import { stageFiles } from "../staging/stage-files.ts";
import type { Workspace } from "../workspace.ts";
import { readStateFile, writeStateFile } from "./state.ts";

// `rr-cache/<id>/` holds a file with conflicts as `preimage`, and once they are resolved as `postimage`. Other files
// with the same conflicts are its variants, with the suffixes `.1` and so on. `MERGE_RR` lists those that wait.

interface Conflicted {
  /** Undefined if the file has no conflicts. */
  readonly id: string | undefined;
  readonly image: Uint8Array;
}

/** Takes labels and bases out of a file's conflicts, and sorts their sides. Undefined if the markers do not pair up. */
function normalize(content: Uint8Array, markerSize: number, hash: HashAlgorithm): Conflicted | undefined {
  const marker = new RegExp(`^(?:[<>]{${markerSize}} |[|=]{${markerSize}}\\s)`);
  const open: { part: string; sides: Record<string, string> }[] = [];
  let [image, hashed] = ["", ""];
  for (const line of decodeText(content).split(/(?<=\n)/)) {
    const sign = marker.test(line) && line.startsWith(line[0]!.repeat(markerSize)) ? line[0]! : "";
    let text = line;
    if (sign === "<") {
      open.push({ part: sign, sides: { "<": "", "|": "", "=": "" } });
      continue;
    }
    const conflict = open.at(-1);
    if (conflict && sign) {
      if (!["<|", "<=", "|=", "=>"].includes(conflict.part + sign)) return undefined;
      conflict.part = sign;
      if (sign !== ">") continue;
      const [first, second] = [conflict.sides["<"]!, conflict.sides["="]!].sort(compareText);
      open.pop();
      if (open.length === 0) hashed += `${first}\0${second}\0`;
      text = `${"<".repeat(markerSize)}\n${first}${"=".repeat(markerSize)}\n${second}${">".repeat(markerSize)}\n`;
    }
    const outer = open.at(-1);
    if (outer) outer.sides[outer.part] += text;
    else image += text;
  }
  if (open.length > 0) return undefined;
  return {
    id: hashed ? readId(digest(encodeText(hashed), hash), 0, hash) : undefined,
    image: encodeText(image),
  };
}

/** The cache's file for an entry such as `<id>.1`. */
function imagePath({ store }: Workspace, entry: string, name: "preimage" | "postimage"): string {
  return `${store.commonDir}/rr-cache/${entry.replace(/\.\d+$|$/, `/${name}$&`)}`;
}

/** What a recorded resolution makes of the file, or else the entry under which to record one. */
async function lookUp(workspace: Workspace, id: string, image: Uint8Array): Promise<Uint8Array | string> {
  const { fs, store } = workspace;
  await makeDirectories(fs, `${store.commonDir}/rr-cache/${id}`);
  const names = (await fs.readdir(`${store.commonDir}/rr-cache/${id}`)).map(({ name }) => name).sort();
  for (const suffix of names.flatMap((name) => /^postimage(|\.\d+)$/.exec(name)?.[1] ?? [])) {
    const before = await ifExists(fs.readFile(imagePath(workspace, id + suffix, "preimage")));
    const after = await fs.readFile(imagePath(workspace, id + suffix, "postimage"));
    const merged = before && mergeText(before, image, after, { algorithm: "myers" });
    if (merged?.conflicts !== 0) continue;
    // Git expires a resolution by the time of its file.
    await LockFile.replace(fs, imagePath(workspace, id + suffix, "postimage"), () => after);
    return merged.content;
  }
  for (let variant = 0; ; variant++) {
    const suffix = variant ? `.${variant}` : "";
    if (!names.includes(`preimage${suffix}`) && !names.includes(`postimage${suffix}`)) return id + suffix;
  }
}

/** As `git rerere`, if that is enabled: records how conflicts were resolved, and resolves known ones. Returns what it did. */
export async function rerere(workspace: Workspace, index: Index): Promise<string[]> {
  const { store, fs, root, config } = workspace;
  if (!(config.getBoolean("rerere.enabled") ?? (await fs.stat(`${store.commonDir}/rr-cache`)))) return [];
  const listed = ((await readStateFile(store, "MERGE_RR")) ?? "").matchAll(
    /([0-9a-f]+(?:\.\d+)?)\t([^\0]+)\0/g,
  );
  const waiting = new Map(Array.from(listed, ([, entry, path]) => [path!, entry!]));
  const unmerged = index.unmerged.filter(
    (path) =>
      index.stagesOf(path).filter(({ stage, mode }) => stage! > 1 && sameKind(mode, FileMode.file)).length ===
      2,
  );
  const { converter } = await workspace.content(index);
  const messages: string[] = [];
  for (const path of new Set([...waiting.keys(), ...unmerged])) {
    const stat = await workspace.lstat(path);
    if (stat?.kind !== "file") continue;
    const content = await fs.readFile(`${root}/${path}`);
    const size = Number.parseInt(
      String((await converter.attributesOf(path)).get("conflict-marker-size")),
      10,
    );
    const found = normalize(content, size > 0 ? size : 7, store.hash);
    const entry = waiting.get(path);
    if (found && entry && !found.id && (await fs.stat(imagePath(workspace, entry, "preimage")))) {
      await LockFile.replace(fs, imagePath(workspace, entry, "postimage"), () => content);
      waiting.delete(path);
    }
    if (!found?.id || !unmerged.includes(path)) continue;
    const known = await lookUp(workspace, found.id, found.image);
    if (typeof known === "string") {
      await LockFile.replace(fs, imagePath(workspace, known, "preimage"), () => found.image);
      waiting.set(path, known);
      continue;
    }
    await fs.unlink(`${root}/${path}`);
    await writeNewFile(fs, `${root}/${path}`, known, { permissions: stat.permissions });
    waiting.delete(path);
    const stages = config.getBoolean("rerere.autoUpdate");
    if (stages) await stageFiles(workspace, index, [path]);
    messages.push(`${stages ? "Staged" : "Resolved"} ${quote(path)} using previous resolution.`);
  }
  await writeStateFile(
    store,
    "MERGE_RR",
    Array.from(waiting, ([path, entry]) => `${entry}\t${path}\0`).join(""),
  );
  return messages;
}
