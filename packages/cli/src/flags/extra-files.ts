import { readFileSync, statSync } from "node:fs";
import { basename } from "node:path";
import { quote } from "@packwire/bytes";
import type { ArchiveOptions } from "@packwire/history";
import { unquotePath } from "@packwire/object";
import { fatal } from "../exit.ts";

export type ExtraFile = NonNullable<ArchiveOptions["extraFiles"]>[number];

/** `--add-file`, which goes under the `--prefix` that came before it. */
export function fileOnDisk(file: string, prefix = ""): ExtraFile {
  const stat = statSync(file, { throwIfNoEntry: false });
  if (!stat?.isFile()) throw fatal(`${stat ? "not a regular file" : "file not found"}: ${quote(file)}`);
  return {
    path: prefix + basename(file),
    content: readFileSync(file),
    executable: (stat.mode & 0o100) !== 0,
  };
}

/** `--add-virtual-file`, whose path starts in the current directory. One with a colon has to be in quotes. */
export function virtualFile(text: string, directory: string): ExtraFile {
  const [, word, content = ""] = /^("(?:[^"\\]|\\.)*"|[^":][^:]*):(.*)$/s.exec(text) ?? [];
  const path = word?.startsWith('"') ? unquotePath(word) : word;
  if (!path) throw fatal(`--add-virtual-file takes <path>:<content>, not ${quote(text)}`);
  return { path: directory + path, content };
}
