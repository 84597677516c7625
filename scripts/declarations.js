// Reads the packages' built declaration files.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseSync } from "rolldown/utils";

const modules = new Map();

/** A declaration file's own declarations, where its other names come from, and what it exports, each by name. */
export function readModule(path) {
  if (modules.has(path)) return modules.get(path);
  const text = readFileSync(path, "utf8");
  const { program, comments } = parseSync(path, text);
  const module = { declarations: new Map(), origins: new Map(), exported: [], introduction: "" };
  if (comments[0]?.start === 0 && !program.body[0].declaration)
    module.introduction = comments[0].value.replace(/^ ?\* ?/gm, "").trim();
  for (const statement of program.body) {
    for (const { local, imported, exported } of statement.source ? statement.specifiers : []) {
      module.origins.set((exported ?? local).name, {
        source: statement.source.value,
        // A default or a namespace import has no name in its source.
        name: exported ? local.name : imported?.name,
      });
      if (exported) module.exported.push(exported.name);
    }
    const declaration = statement.declaration ?? statement;
    const name = (declaration.declarations?.[0] ?? declaration).id?.name;
    if (!name) continue;
    if (statement.declaration) module.exported.push(name);
    const comment = comments.find(({ end }) => end === statement.start - 1);
    const code = text.slice(declaration.start, declaration.end).replace(/^declare |^ +#private;\n/gm, "");
    const own = `${comment ? `/*${comment.value}*/\n` : ""}${code}\n`;
    module.declarations.set(name, (module.declarations.get(name) ?? "") + own);
  }
  return modules.set(path, module).get(path);
}

/** Follows a name to its declaration, or to the package that it is from. */
export function find(path, name) {
  const { declarations, origins } = readModule(path);
  const origin = origins.get(name);
  if (!origin) return declarations.has(name) ? { path, name, code: declarations.get(name) } : undefined;
  if (!origin.source.startsWith(".")) return { name, source: origin.source, original: origin.name };
  return find(join(dirname(path), origin.source.replace(/\.[jt]s$/, ".d.ts")), origin.name);
}
