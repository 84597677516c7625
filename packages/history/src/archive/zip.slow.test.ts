import { execFileSync } from "node:child_process";
import { closeSync, openSync, writeSync } from "node:fs";
import { expect, test } from "vitest";
import { tempDir } from "../../../../test/support/temp.ts";
import { encodeTar } from "./tar.ts";
import { encodeZip } from "./zip.ts";

const ZEROS = new Uint8Array(2 ** 24);
const LABEL = { commit: undefined, time: 1700000000 };

const small = (path) => ({ path, mode: 0o100644, id: "1", size: 2, bytes: Buffer.from("ok") });

function huge(pieces) {
  return { ...small("huge"), size: pieces * ZEROS.length, bytes: Array(pieces).fill(ZEROS) };
}

/** The zeros are left as holes, and so take no room on the disk. */
async function saved(bytes) {
  const file = `${tempDir()}/archive`;
  const descriptor = openSync(file, "w");
  let position = 0;
  for await (const chunk of bytes) {
    if (chunk !== ZEROS) writeSync(descriptor, chunk, 0, chunk.length, position);
    position += chunk.length;
  }
  closeSync(descriptor);
  return file;
}

const run = (program, ...args) => execFileSync(program, args, { encoding: "utf8" });

test("a zip takes more than 65,535 files", async () => {
  const entries = Array.from({ length: 66_000 }, (_, index) => small(`f${index}`));
  const file = await saved(encodeZip(entries, LABEL, { level: 0 }));
  expect(run("unzip", "-Z", "-t", file)).toMatch(/^66000 files, 132000 bytes/);
  expect(run("unzip", "-p", file, "f65999")).toBe("ok");
});

test("a zip takes a file of over 4 GiB, and one after it", async () => {
  const file = await saved(encodeZip([huge(257), small("last")], LABEL, { level: 0 }));
  expect(run("unzip", "-Z", file, "huge")).toContain(` ${257 * ZEROS.length} `);
  expect(run("unzip", "-p", file, "last")).toBe("ok");
});

test("a tar takes a file of 8 GiB, and one after it", async () => {
  const file = await saved(encodeTar([huge(512), small("last")], LABEL, 0o002));
  expect(run("tar", "tvf", file)).toMatch(/ 8589934592 .* huge\n.* 2 .* last\n$/);
});
