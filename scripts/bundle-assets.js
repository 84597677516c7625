import { readdirSync, readFileSync } from "node:fs";

/** A plugin that adds files to the output. `list` gets the ids of the bundled modules, and returns contents by name. */
export const adding = (list) => ({
  name: "adding",
  generateBundle() {
    for (const [fileName, source] of Object.entries(list([...this.getModuleIds()])))
      this.emitFile({ type: "asset", fileName, source });
  },
});

/** The licences of the libraries that these modules are from. */
export function licences(modules) {
  const roots = new Set(
    modules.flatMap((id) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(id.replaceAll("\\", "/")) ?? []),
  );
  const textOf = (root) =>
    readFileSync(`${root}/${readdirSync(root).find((name) => /^licen[cs]e/i.test(name))}`);
  return [...roots].map((root) => `${root.split("node_modules/").at(-1)}\n\n${textOf(root)}`).join("\n");
}
