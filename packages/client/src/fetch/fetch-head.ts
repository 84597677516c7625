import type { FetchResult } from "./fetch.ts";

const KINDS = [
  ["refs/heads/", "branch "],
  ["refs/tags/", "tag "],
  ["refs/remotes/", "remote-tracking branch "],
  ["", ""],
] as const;

/** The lines of `FETCH_HEAD` for a fetch. Those to be merged come first. */
export function formatFetchHead({ url, refs }: FetchResult): string {
  const place = url
    .replace(/\/+$/, "")
    .replace(/(?<=.{2})\.git$/s, "")
    .replaceAll("\n", "\\n");
  const lines = refs.flatMap(({ source, newId, listing }) => {
    if (!listing || source === undefined) return [];
    const [prefix, kind] = KINDS.find(([start]) => source.startsWith(start))!;
    const what = source === "HEAD" ? "" : `${kind}'${source.slice(prefix.length)}' of `;
    return `${newId}\t${listing === "merge" ? "" : listing}\t${what}${place}\n`;
  });
  const isMerged = (line: string): number => Number(line.includes("\t\t"));
  return lines.sort((a, b) => isMerged(b) - isMerged(a)).join("");
}
