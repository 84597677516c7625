import { git, gitInit } from "./git.ts";

const WORDS = "alpha beta gamma delta return value index count Name buffer".split(" ");

/** The same numbers below a bound, for the same seed. */
function numbersFrom(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return (state >>> 8) % bound;
  };
}

/**
 * A bare repository in which three branches edit, indent, move, copy and rename lines and files, and merge each other.
 * Some commits are tagged, and some have a clock that is behind. `main` ends by merging the others.
 */
export function tangledHistory(hash, seed = 1, commits = 60) {
  const below = numbersFrom(seed);
  const pick = (list) => list[below(list.length)];
  const line = () =>
    below(6) ? `${pick(WORDS)}(${pick(WORDS)}, ${pick(WORDS)}${below(50)});` : pick(["", "}"]);
  const lines = (count) => Array.from({ length: count }, line);
  const edits = [
    (text, at) => text.toSpliced(at, below(3), ...lines(below(5))),
    (text, at) => text.map((old, index) => (index >= at && index < at + 5 ? `  ${old}` : old)),
    (text, at) =>
      text.toSpliced(at, 3, ...text.slice(at, at + 3).flatMap((old) => old.toUpperCase().split(" "))),
    (text, at) => [...text.slice(at, at + 4), ...text.toSpliced(at, 4)],
    (text, at, other) => text.toSpliced(at, 0, ...other.slice(2, 8)),
  ];
  const names = ["top", "src/a", "src/b", "src/deep/c", "src.txt"];
  const first = { files: names.map((path) => ({ path, text: lines(25) })) };
  const tips = [first, first, first];
  let script = "";
  for (let mark = 1; mark <= commits; mark++) {
    const isClosing = mark > commits - 2;
    const branch = mark === 1 || isClosing ? 0 : below(3);
    const ours = tips[branch];
    const theirs = isClosing ? tips[commits - mark + 1] : below(4) ? ours : pick(tips);
    const files = ours.files.map((file, index) => {
      const { path, text } = theirs.files[index];
      return pick([
        file,
        theirs.files[index],
        theirs === ours ? file : { path, text: [...file.text.slice(0, 12), ...text.slice(10)] },
      ]);
    });
    for (let count = 1 + below(2); count > 0 && theirs === ours; count--) {
      const index = below(files.length);
      const { path, text } = files[index];
      files[index] = {
        path: below(8) ? path : `${pick(["", "src/", "lib/"])}file${index}-${mark}`,
        text: below(8) ? pick(edits)(text, below(text.length + 1), pick(files).text) : text,
      };
    }
    const who = `Author ${mark % 4} <a${mark % 4}@example.com> ${1_600_000_000 + mark * 100 - (below(10) ? 0 : 500)} +0200`;
    script += `commit refs/heads/${["main", "one", "two"][branch]}\nmark :${mark}\ncommitter ${who}\ndata <<.\nChange ${mark}\n.\n`;
    script += `${ours.mark ? `from :${ours.mark}\n` : ""}${theirs === ours ? "" : `merge :${theirs.mark}\n`}deleteall\n`;
    for (const { path, text } of files)
      script += `M 100644 inline ${path}\ndata <<.\n${text.join("\n")}\n.\n`;
    if (mark % 9 === 4) script += `tag v${mark}\nfrom :${mark}\ntagger ${who}\ndata 0\n`;
    if (mark % 11 === 2) script += `reset refs/tags/light${mark}\nfrom :${mark}\n`;
    if (mark === 1) tips.fill({ files, mark });
    tips[branch] = { files, mark };
  }
  const path = gitInit(hash, "--bare");
  git(path, ["-c", "fastimport.unpackLimit=0", "fast-import", "--quiet"], { input: script });
  return path;
}
