// Writes each package's public API to `api/`, from its built declarations and their comments. With `--check` it
// writes nothing, and fails if that would change a file.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseSync } from "rolldown/utils";

const modules = new Map();

/** A declaration file's own declarations, where its other names come from, and what it exports, each by name. */
function readModule(path) {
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
        name: (imported ?? local).name,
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
function find(path, name) {
  const { declarations, origins } = readModule(path);
  const origin = origins.get(name);
  if (!origin) return declarations.has(name) ? { path, name, code: declarations.get(name) } : undefined;
  if (!origin.source.startsWith(".")) return { name, source: origin.source };
  return find(join(dirname(path), origin.source.replace(/\.[jt]s$/, ".d.ts")), origin.name);
}

const fenced = (declarations) => `\`\`\`ts\n${declarations.map(({ code }) => code).join("\n")}\`\`\``;

function describeEntry(specifier, path) {
  const { exported, introduction } = readModule(path);
  const found = [...new Set(exported)].sort().map((name) => find(path, name));
  const own = found.filter(({ code }) => code);
  // A type that is not exported is part of the API all the same, if an export's signature uses it.
  const used = [...own];
  for (const { path, code } of used) {
    for (const name of code.replace(/\/\*.*?\*\/|"[^"]*"/gs, "").match(/\b[A-Z]\w*|(?<=typeof )\w+/g) ?? []) {
      const type = find(path, name);
      if (type?.code && !used.some((known) => known.path === type.path && known.name === type.name))
        used.push(type);
    }
  }
  const sources = [...new Set(found.flatMap(({ source }) => source ?? []))].sort();
  const namesFrom = (from) =>
    found.flatMap(({ name, source }) => (source === from ? `\`${name}\`` : [])).join(", ");
  return [
    `## ${specifier}`,
    introduction,
    sources.map((source) => `- From \`${source}\`: ${namesFrom(source)}`).join("\n"),
    own.length > 0 && fenced(own),
    used.length > own.length && `### Types that these use\n\n${fenced(used.slice(own.length))}`,
  ]
    .filter(Boolean)
    .join("\n\n");
}

const files = new Map();
const rows = [];
for (const folder of readdirSync("packages")) {
  const { name, description, exports } = JSON.parse(readFileSync(`packages/${folder}/package.json`, "utf8"));
  if (!exports) continue;
  const entries = Object.entries(exports).filter(([key]) => !key.endsWith("/internal"));
  const sections = entries.map(([key, { types }]) =>
    describeEntry(name + key.slice(1), join("packages", folder, types)),
  );
  files.set(`${folder}.md`, `# ${name}\n\n${description}.\n\n${sections.join("\n\n")}\n`);
  rows.push(`| [${name}](${folder}.md) | ${description} |\n`);
}
files.set(
  "README.md",
  `# API reference\n\n\`npm run api\` generates these pages from the doc comments. An \`/internal\` entry is not public, and is left out.\n\n| Package | For |\n| --- | --- |\n${rows.join("")}`,
);

if (process.argv.includes("--check")) {
  const stored = (name) => (existsSync(`api/${name}`) ? readFileSync(`api/${name}`, "utf8") : undefined);
  const changed = [...new Set([...files.keys(), ...readdirSync("api")])].filter(
    (name) => stored(name) !== files.get(name),
  );
  if (changed.length > 0)
    console.error(`The API has changed: ${changed.join(", ")}. Run \`npm run api\`, and add a changeset.`);
  process.exitCode = Number(changed.length > 0);
} else {
  rmSync("api", { recursive: true, force: true });
  mkdirSync("api");
  for (const [name, text] of files) writeFileSync(`api/${name}`, text);
}
