import { byId, element, formatCount, link } from "./dom.ts";
import type { AreaView, Order, Questions, Reply, SourceFile, Step } from "./messages.ts";
import { drawTreemap } from "./treemap.ts";
import { drawObject, drawOverview, drawRows } from "./views.ts";

let worker: Worker | undefined;
let view: AreaView | undefined;
let serial = 0;
const waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();

function ask<Name extends keyof Questions>(
  name: Name,
  ...args: Parameters<Questions[Name]>
): ReturnType<Questions[Name]> {
  byId("error").textContent = "";
  worker!.postMessage({ serial: ++serial, name, args });
  return new Promise((resolve, reject) => waiting.set(serial, { resolve, reject })) as ReturnType<
    Questions[Name]
  >;
}

function showStep({ label, done, total }: Step): void {
  Object.assign(byId("progress"), { hidden: false, max: total, value: done });
  byId("status").textContent = `${label}: ${formatCount(done)} of ${formatCount(total)}`;
}

function hear({ data }: MessageEvent<Reply>): void {
  if ("step" in data) {
    showStep(data.step);
    return;
  }
  const { resolve, reject } = waiting.get(data.serial)!;
  waiting.delete(data.serial);
  if (data.error === undefined) resolve(data.value);
  else reject(new Error(data.error));
}

function showError({ message }: { message: string }): void {
  byId("error").textContent = message;
}

function showObject(prefix: string): void {
  ask("object", prefix).then((object) => drawObject(object, showObject), showError);
}

function drawArea(): void {
  if (!view) return;
  const hadFocus = byId("trail").contains(document.activeElement);
  const trail = view.trail.map(({ key, name }) => link(name, () => showArea(key)));
  byId("trail").replaceChildren(...trail.map((button) => element("li", {}, button)));
  if (hadFocus) trail.at(-1)!.focus();
  drawTreemap(byId("treemap"), view.directory, view.trail.at(-1)!.key, showArea);
}

async function showArea(key: number): Promise<void> {
  view = await ask("area", key, byId<HTMLSelectElement>("order").value as Order);
  drawArea();
  drawRows(byId("largest"), view.rows, showObject);
}

async function open(name: string, files: readonly SourceFile[]): Promise<void> {
  worker?.terminate();
  worker = Object.assign(new Worker("worker.js"), { onmessage: hear, onerror: showError });
  view = undefined;
  byId("name").textContent = name;
  for (const id of ["results", "object", "welcome"]) byId(id).hidden = true;
  try {
    drawOverview(await ask("open", files));
    byId("results").hidden = false;
    await showArea(0);
  } catch (error) {
    byId("status").textContent = "";
    showError(error as Error);
  }
  byId("progress").hidden = true;
}

function openFiles(list: FileList | null | undefined): void {
  const files = Array.from(list ?? [], (file) => ({
    path: file.webkitRelativePath || file.name,
    content: file,
  }));
  // In a folder, only the repository's own objects count: not a pack in its work tree, nor a submodule's.
  const own = files.filter(({ path }) => /^(?:[^/]*$|[^/]*\/(?:\.git\/)?objects\/)/.test(path));
  if (files[0]) void open(files[0].path.split("/")[0]!, own);
}

for (const kind of ["pack", "folder"]) {
  const input = byId<HTMLInputElement>(kind);
  byId(`open-${kind}`).onclick = () => input.click();
  input.onchange = () => {
    openFiles(input.files);
    input.value = "";
  };
}
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  openFiles(event.dataTransfer?.files);
});
addEventListener("resize", drawArea);
byId("order").onchange = () => showArea(view!.trail.at(-1)!.key);
byId("treemap").addEventListener("keydown", ({ key }) => {
  const above = view?.trail.at(-2);
  if (above && (key === "Escape" || key === "Backspace")) void showArea(above.key);
});
byId("find").onsubmit = (event) => {
  event.preventDefault();
  showObject(byId<HTMLInputElement>("prefix").value);
};

// `packwire explore` says what it was given. Any other host has no such file.
void fetch("source.json")
  .then((response) => (response.ok ? response.json() : undefined))
  .then(
    (source?: { name: string; files: SourceFile[] }) => source && open(source.name, source.files),
    () => {},
  );
