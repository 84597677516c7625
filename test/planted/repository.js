import { execFileSync } from "node:child_process";
import { appendFileSync, writeFileSync } from "node:fs";
import { buildRepository } from "@packwire/testkit";
import { Repository } from "packwire";

const prose = (lines) => Array.from({ length: lines }, (_, line) => `line ${line} of a text\\n`).join("");

const HISTORY = `
commit main first README=hello src/a.txt="${prose(10)}"
commit main second src/b.txt="${prose(200)}"
tag v1 main "the first release"
branch topic main
commit topic third src/b.txt="${prose(210)}"
commit main fourth README="hello again"
tag light main
merge main topic fifth
commit main sixth docs/c.txt=words
commit topic seventh -README
`;

/** Has git offer what packwire does unasked. */
const SETTINGS = `[uploadpack]
allowFilter = true
allowRefInWant = true
allowReachableSHA1InWant = true
[transfer]
advertiseObjectInfo = true
[receive]
advertisePushOptions = true
[http]
receivepack = true
`;

/** Makes a small, ordinary bare repository, the same each time. Returns its commits by their messages. */
export async function makeRepository(path) {
  execFileSync("git", ["init", "-q", "--bare", "--template=", "--object-format=sha1", path]);
  appendFileSync(`${path}/config`, SETTINGS);
  writeFileSync(`${path}/git-daemon-export-ok`, "");
  const repository = await Repository.open(path);
  try {
    return await buildRepository(repository.store, HISTORY);
  } finally {
    await repository.close();
  }
}
