import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, realpathSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import { tempDir } from "../support/temp.ts";

/**
 * Packs every package, and unpacks each where it can reach only what it declares. Returns them by name, with `link`,
 * which installs some into a directory.
 */
export function packAll() {
  const root = tempDir();
  const listing = execFileSync(
    "npm",
    ["pack", "--workspaces", "--json", "--foreground-scripts=false", "--pack-destination", root],
    { maxBuffer: 2 ** 26 },
  );
  const packages = new Map();
  for (const { name, filename } of Object.values(JSON.parse(listing))) {
    const directory = `${root}/${filename}.d/node_modules/${name}`;
    mkdirSync(directory, { recursive: true });
    execFileSync("tar", ["-xzf", `${root}/${filename}`, "--strip-components=1", "-C", directory]);
    const manifest = JSON.parse(readFileSync(`${directory}/package.json`, "utf8"));
    const needs = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }).filter(
      (need) => !manifest.peerDependenciesMeta?.[need]?.optional,
    );
    packages.set(name, { tarball: `${root}/${filename}`, directory, manifest, needs });
  }

  /** Other people's packages are the checkout's, as `user` would find them. */
  function link(directory, names, user = "") {
    for (const name of names) {
      const own = [`packages/${user.split("/").at(-1)}/node_modules/${name}`, `node_modules/${name}`].find(
        existsSync,
      );
      mkdirSync(dirname(`${directory}/node_modules/${name}`), { recursive: true });
      symlinkSync(packages.get(name)?.directory ?? realpathSync(own), `${directory}/node_modules/${name}`);
    }
  }
  for (const [name, { tarball, needs }] of packages) link(`${tarball}.d`, needs, name);

  /** A package and all that it depends on, which is what npm puts within a program's reach. */
  function withDependencies(name) {
    const names = new Set([name]);
    for (const each of names) for (const need of packages.get(each)?.needs ?? []) names.add(need);
    return names;
  }
  return { packages, link, withDependencies };
}
