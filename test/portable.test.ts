import { hashAlgorithms } from "@packwire/oid";
import { expect, test } from "vitest";
import { git, runProgram } from "./support/git.ts";
import { ordinaryHistory } from "./support/histories.ts";
import { serve } from "./support/servers.ts";

const program = `
  import { clone, MemoryFileSystem } from "packwire";
  const fs = new MemoryFileSystem();
  const refused = await clone(process.argv[1], "/clone").catch((error) => error.message);
  await clone(process.argv[1], "/clone", { fs });
  console.log(JSON.stringify([refused, new TextDecoder().decode(await fs.readFile("/clone/d0/f0.txt"))]));
`;

test.each(hashAlgorithms)("the browser build clones into memory (%s)", async (hash) => {
  const url = (await serve()).url + ordinaryHistory(hash);
  const { stdout, stderr } = await runProgram(process.execPath, ".", [
    "--conditions=browser",
    "--input-type=module",
    "-e",
    program,
    url,
  ]);
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual([
    expect.stringMatching(/no file system/),
    `${git(ordinaryHistory(hash), ["show", "main:d0/f0.txt"])}\n`,
  ]);
});
