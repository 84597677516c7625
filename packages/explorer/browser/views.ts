import { byId, element, formatBytes, formatCount, link, tableRow } from "./dom.ts";
import type { ObjectView, Overview, Row } from "./messages.ts";

const MOST_BARS = 60;

function drawDepths(depths: readonly number[]): void {
  const step = Math.max(Math.ceil(depths.length / MOST_BARS), 1);
  const counts = Array.from({ length: Math.ceil(depths.length / step) }, (_, bar) =>
    depths.slice(bar * step, (bar + 1) * step).reduce((sum, count) => sum + count, 0),
  );
  byId("depths").replaceChildren(
    ...counts.map((count, bar) => {
      const title = `Depth ${bar * step}${step > 1 ? ` to ${(bar + 1) * step - 1}` : ""}: ${formatCount(count, "object")}`;
      const item = element("li", { title, ariaLabel: title });
      item.style.height = `${(100 * count) / Math.max(...counts)}%`;
      return item;
    }),
  );
  byId("whole").textContent = `0: ${formatCount(depths[0] ?? 0, "whole object")}`;
  byId("deepest").textContent = `${Math.max(depths.length - 1, 0)} deep`;
}

export function drawOverview({ hash, packs, loose, types, depths }: Overview): void {
  const sum = (field: "count" | "stored"): number =>
    types.reduce((total, totals) => total + totals[field], 0);
  byId("status").textContent = [
    formatCount(sum("count"), "object"),
    formatBytes(sum("stored")),
    formatCount(packs, "pack"),
    loose > 0 && `${formatCount(loose)} loose`,
    hash.toUpperCase().replace("SHA", "SHA-"),
  ]
    .filter(Boolean)
    .join(" · ");
  byId("types").replaceChildren(
    ...types.map(({ type, count, stored, size }) =>
      tableRow(
        element("span", { className: `key ${type}` }, type),
        formatCount(count),
        formatBytes(stored),
        formatBytes(size),
      ),
    ),
  );
  drawDepths(depths);
}

export function drawRows(body: HTMLElement, rows: readonly Row[], show: (id: string) => void): void {
  body.replaceChildren(
    ...rows.map(({ id, type, path, stored, size, depth }) =>
      tableRow(
        link(id.slice(0, 10), () => show(id)),
        element(
          "span",
          { className: `key ${type}`, title: path ?? "" },
          path === undefined ? type : type === "tree" ? `${path}/` : path,
        ),
        formatBytes(stored),
        formatBytes(size),
        String(depth),
      ),
    ),
  );
}

export function drawObject({ chain, text, shown }: ObjectView, show: (id: string) => void): void {
  const { id, type, size } = chain[0]!;
  byId("object").hidden = false;
  byId("object-name").textContent = `${type} ${id}`;
  drawRows(byId("chain"), chain, show);
  // In a commit, a tag or a tree, every other part is an id.
  const parts =
    type === "blob" ? [text] : text.split(/(?<=^(?:tree|parent|object|\d{6} \w+) )([0-9a-f]{40,64})/m);
  byId("content").replaceChildren(
    ...parts.map((part, index) => (index % 2 ? link(part, () => show(part)) : part)),
  );
  byId("cut").textContent = shown < size ? `The first ${formatBytes(shown)} of ${formatBytes(size)}.` : "";
  byId("object-name").focus();
}
