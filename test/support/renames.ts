import { git, gitInit } from "./git.ts";

/**
 * A bare repository of random branches that edit, rename, copy and delete files and merge each other, with clocks that are
 * wrong if `skew` is set. Each commit has a ref `refs/heads/c<n>`, and `main` is the last.
 */
export function historyWithRenames(hash, { seed = 1, commits = 60, skew = false } = {}) {
  let state = seed;
  const below = (count) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % count;
  };
  const pick = (items) => items[below(items.length)];
  const freshName = () => `${pick(["", "a/", "a/b/", "c/"])}${pick(["f", "g", "h*", "é"])}${below(4)}`;
  const freshText = () => Array.from({ length: 12 }, () => `line ${below(1000)}\n`);
  const trees = [];
  let script = "";
  for (let n = 0; n < commits; n++) {
    const parents =
      n === 0 ? [] : [...new Set([n - 1 - below(Math.min(n, 3)), ...(below(4) ? [] : [below(n)])])];
    const files = new Map(parents.toReversed().flatMap((parent) => [...trees[parent]]));
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const [name, action] = [pick([...files.keys(), ""]), below(8)];
      const lines = files.get(name);
      if (!lines) files.set(freshName(), freshText());
      else {
        if (action < 3) files.delete(name);
        if (action > 0)
          files.set(action < 4 ? freshName() : name, below(3) ? lines.with(below(12), `edit ${n}\n`) : lines);
      }
    }
    trees.push(files);
    script += `commit refs/heads/c${n}\nmark :${n + 1}\n`;
    script += `committer ${pick(["Ann", "Bob"])} <t@example.com> ${1_700_000_000 + (skew ? below(50) : n) * 60} +0000\n`;
    script += `data <<END\ncommit ${n}\nEND\n`;
    script += parents.map((parent, index) => `${index ? "merge" : "from"} :${parent + 1}\n`).join("");
    script += "deleteall\n";
    for (const [name, lines] of files)
      script += `M 100644 inline ${name}\ndata <<END\n${lines.join("")}END\n`;
  }
  const path = gitInit(hash, "--bare");
  git(path, ["-c", "fastimport.unpackLimit=0", "fast-import", "--quiet"], {
    input: `${script}reset refs/heads/main\nfrom :${commits}\n`,
  });
  return path;
}
