// Writes `docs/settings.md` from the table of git's settings. With `--check` it fails if that would change the page.
import { readFileSync, writeFileSync } from "node:fs";
import { SETTINGS_TABLE } from "@packwire/config/internal";

const PAGE = new URL("../docs/settings.md", import.meta.url);

const INTRODUCTION = `# Git's settings

What packwire does about each setting and environment variable of git 2.56. \`npm run api\` writes this page from
\`packages/config/src/table\`.

- **Applied**: as git applies it, unless a note says otherwise.
- **Refused**: the commands that are named fail before they change anything, and say which setting stopped them.
- **Harmless**: it changes only looks or speed, or bears on something that packwire never does. No value fails a command.
`;

const code = (words) => words.map((word) => `\`${word}\``).join(", ");
const row = ({ keys, note }) => `- ${code(keys)}${note ? `. ${note}` : ""}\n`;
const refusal = ({ key, operations, effect }) => `- \`${key}\`, which ${effect}: by ${code(operations)}\n`;
const list = (title, lines) => (lines.length > 0 ? `\n### ${title}\n\n${lines.join("")}` : "");

const sections = SETTINGS_TABLE.map(({ title, applied, refused, harmless }) =>
  [
    `\n## ${title}\n`,
    list("Applied", applied.map(row)),
    list("Refused", refused.map(refusal)),
    list("Harmless", harmless.map(row)),
  ].join(""),
);
const page = INTRODUCTION + sections.join("");

if (!process.argv.includes("--check")) writeFileSync(PAGE, page);
else if (readFileSync(PAGE, "utf8") !== page) {
  console.error("docs/settings.md is out of date: run npm run api");
  process.exitCode = 1;
}
