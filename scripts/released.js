// Records the public API of the packages in the current directory, as a program that compiles only while none of it is
// removed. It is run at a release, and prints `test/compatibility/released.ts`.
//
// Where a declaration names another public type, the record names the present one. So each is compared once, and
// classes with private members still match.
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseSync } from "rolldown/utils";
import { find, readModule } from "./declarations.js";

const entries = new Map();
for (const folder of readdirSync("packages")) {
  const { name, exports = {} } = JSON.parse(readFileSync(`packages/${folder}/package.json`, "utf8"));
  for (const [key, { types, node }] of Object.entries(exports))
    entries.set(name + key.slice(1), {
      types: join("packages", folder, types),
      code: resolve("packages", folder, node),
    });
}

/** `find`, across our packages too. */
function locate(path, name) {
  const found = find(path, name);
  return entries.has(found?.source) ? locate(entries.get(found.source).types, found.original) : found;
}

const keyOf = ({ path, name }) => `${path}#${name}`;
const imports = new Set();
const aliasOf = (specifier) => `$${specifier.replace("@packwire/", "").replace(/\W/g, "_")}`;
const qualified = (specifier, name) =>
  imports.add(specifier) && aliasOf(specifier) + (name ? `.${name}` : "");

const exported = [...entries]
  .filter(([specifier]) => !specifier.endsWith("/internal"))
  .flatMap(([specifier, { types }]) =>
    [...new Set(readModule(types).exported)]
      .sort()
      .map((name) => ({ specifier, name, found: locate(types, name) })),
  );

/** For each declaration, an export that gives it: its own package's, if there is one. */
const publicNames = new Map();
for (const { specifier, name, found } of exported) {
  const isOwn = found.path?.startsWith(entries.get(specifier).types.replace(/dist.*/, ""));
  if (isOwn || !publicNames.has(keyOf(found))) publicNames.set(keyOf(found), qualified(specifier, name));
}

function* nodesOf(node) {
  if (node?.type) yield node;
  if (typeof node === "object") for (const child of Object.values(node ?? {})) yield* nodesOf(child);
}

const leftmost = (name) => (name.left || name.object ? leftmost(name.left ?? name.object) : name);
const records = new Map();
const taken = new Map();

/** Copies a declaration under a name of its own, with those that it uses and that are not public. */
function record(found) {
  if (records.has(keyOf(found))) return records.get(keyOf(found));
  taken.set(found.name, (taken.get(found.name) ?? 0) + 1);
  const copy = { name: `${found.name}_${taken.get(found.name)}` };
  records.set(keyOf(found), copy);

  const { program, comments } = parseSync("copy.d.ts", found.code);
  const edits = comments.map(({ start, end }) => ({ start, end, text: "" }));
  for (const statement of program.body) {
    const { start, end } = (statement.declarations?.[0] ?? statement).id;
    edits.push({ start: statement.start, end: statement.start, text: "declare " });
    edits.push({ start, end: Math.min(end, start + found.name.length), text: copy.name });
  }
  const nodes = [...nodesOf(program.body)];
  const parameters = nodes.flatMap(({ type, name }) => (type === "TSTypeParameter" ? name.name : []));
  // What a type inherits is copied too, or it would seem to have had the members that its base has gained since.
  const bases = nodes.filter(
    ({ type, typeName }) => type === "TSInterfaceHeritage" || typeName?.name === "Omit",
  );
  for (const node of nodes) {
    if (node.type === "Property" && !node.shorthand)
      edits.push({ start: node.key.end, end: node.end, text: "" });
    const isHeritage = /^TS(?:InterfaceHeritage|ClassImplements)$/.test(node.type);
    const reference =
      node.typeName ??
      node.exprName ??
      node.superClass ??
      (isHeritage || node.computed ? (node.expression ?? node.key) : undefined);
    const { name, start, end } = reference ? leftmost(reference) : {};
    const used = name && !parameters.includes(name) && locate(found.path, name);
    if (!used) continue;
    const isBase = bases.some((base) => base.start <= start && end <= base.end);
    const text = used.source
      ? qualified(used.source, used.original)
      : (!isBase && publicNames.get(keyOf(used))) || record(used).name;
    edits.push({ start, end, text });
  }
  copy.code = edits
    .sort((a, b) => b.start - a.start)
    .reduce((code, { start, end, text }) => code.slice(0, start) + text + code.slice(end), found.code)
    .replace(/\s+/g, " ")
    .trim();
  const [first] = program.body;
  copy.isType = /^TS(?:Interface|TypeAlias)/.test(first.type);
  const count = copy.isType && first.typeParameters?.params.length;
  copy.arguments = count ? `<${Array(count).fill("any").join(", ")}>` : "";
  // A brand is like no other, not even its own copy.
  copy.isBranded = nodes.some(({ computed, key }) => computed && key?.type === "Identifier");
  return copy;
}

const checks = [];
for (const { specifier, name, found } of exported) {
  const copy = record(found);
  const present = qualified(specifier, name);
  const isValue = name in (await import(pathToFileURL(entries.get(specifier).code)));
  const [before, now] = [copy.isBranded ? present : copy.name, present].map((each) =>
    copy.isType ? each + copy.arguments : `typeof ${each}`,
  );
  // A class that is exported only as a type promises its instances.
  const compared = copy.isType
    ? `Type<${before}, ${now}`
    : isValue
      ? `Value<${before}, ${now}`
      : `Value<${copy.name}, ${present}`;
  checks.push(`none<LostFrom${compared}, "${specifier} ${name}">>(${isValue ? present : ""});`);
}

console.log(
  [
    "// The public API of the last release, from scripts/released.js. It compiles while none of that is removed.",
    ...[...imports].sort().map((specifier) => `import * as ${aliasOf(specifier)} from "${specifier}";`),
    'import { type LostFromType, type LostFromValue, none } from "./lost.ts";',
    "",
    ...Array.from(records.values(), ({ code }) => code),
    "",
    ...checks,
  ].join("\n"),
);
