// Writes each package's public API to `api/`, from its built declarations and their comments. With `--check` it
// writes nothing, and fails if that would change a file.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { find, readModule } from "./declarations.js";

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
