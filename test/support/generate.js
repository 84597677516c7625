/** A seeded source of whole numbers below a bound. */
export function randomNumbers(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/**
 * A history for `git fast-import`: files in nested directories that change a few lines at a time, so that they
 * pack into delta chains, on `main`, with a `topic` branch, merges and tags of both kinds.
 */
export function generateHistory({ commits, files, lines = 60, seed = 1 }) {
  const random = randomNumbers(seed);
  const line = () =>
    `${Array.from({ length: 2 + random(8) }, () => random(36 ** 3).toString(36)).join(" ")}\n`;
  const contents = Array.from({ length: files }, () => Array.from({ length: lines }, line));
  const data = (text) => `data ${text.length}\n${text}\n`;
  const script = [];
  for (let mark = 1; mark <= commits; mark++) {
    const who = `Tester <tester@example.com> ${1600000000 + mark * 3600} +0000`;
    script.push(`commit refs/heads/main\nmark :${mark}\ncommitter ${who}\n${data(`change ${mark}\n`)}`);
    if (mark % 10 === 0) script.push(`merge :${mark - 4}\n`);
    for (const file of mark === 1 ? contents.keys() : [random(files), random(files), random(files)]) {
      contents[file].splice(random(lines), 1, line(), line());
      script.push(
        `M ${file % 9 === 1 ? 100755 : 100644} inline d${file % 7}/${file % 3 ? `e${file % 5}/` : ""}f${file}.txt\n${data(contents[file].join(""))}`,
      );
    }
    if (mark === 3) script.push(`reset refs/tags/light\nfrom :${mark}\n`);
    if (mark % Math.ceil(commits / 3) === 0)
      script.push(`tag v${mark}\nfrom :${mark}\ntagger ${who}\n${data("release\n")}`);
    if (mark === commits - 2)
      script.push(
        `commit refs/heads/topic/one\ncommitter ${who}\n${data("aside\n")}from :${mark}\nM 100644 inline aside\n${data("aside\n")}`,
      );
  }
  return script.join("");
}
