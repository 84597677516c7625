// node examples/clone.js [<url> [<directory>]]
// With no URL, it clones a generated history that git serves on a loopback port, so it needs no network.
import { execFileSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { clone } from "packwire";
import { generateHistory } from "../test/support/generate.js";
import { listen, runHttpBackend } from "../test/support/http-backend.js";

const temporary = () => mkdtempSync(`${tmpdir()}/packwire-demo-`);

function serveSample() {
  const root = temporary();
  execFileSync("git", ["init", "-q", "--bare", "-b", "main", root]);
  execFileSync("git", ["-C", root, "fast-import", "--quiet"], {
    input: generateHistory({ commits: 200, files: 40 }),
  });
  return listen((request, response) => runHttpBackend(request, response, { root }));
}

const [url, directory = temporary()] = process.argv.slice(2);
const server = url ? undefined : await serveSample();
try {
  const repository = await clone(url ?? server.url, directory);
  console.log(`Cloned into ${directory}`);
  for (const { id, name } of await repository.refs.list()) console.log(`${id.slice(0, 12)} ${name}`);
  await repository.close();
} finally {
  await server?.close();
}
