import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";

// Random steps of everyday work. A step is a command line, or a function that changes the files.

const PATHS = [
  "a",
  "b",
  "c.txt",
  "d/a",
  "d/b",
  "d/e/f",
  "g/h",
  "g/i.txt",
  "d",
  "g/h/j",
  "k l",
  "x.log",
  "\u00e9",
];
const BRANCHES = ["main", "one", "two", "three/x"];

export function stepsFrom(random) {
  const pick = (items) => items[random(items.length)];
  const path = () => PATHS[Math.min(random(PATHS.length + 2), random(PATHS.length))];
  const spec = () => pick([path(), path(), path(), path(), ".", "d", "g/", "*.txt"]);
  const branch = () => pick(BRANCHES);
  const revision = () =>
    pick([branch(), branch(), branch(), "HEAD", "HEAD~1", "HEAD~2", `${branch()}^`, "v1", "HEAD@{1}"]);
  const maybe = (...choices) => (random(3) === 0 ? [pick(choices)] : []);
  const lines = (name) => Array.from({ length: 14 }, (_, line) => `line ${line} of ${name}\n`);
  const kindAt = (file) =>
    existsSync(dirname(file)) && statSync(dirname(file)).isDirectory()
      ? lstatSync(file, { throwIfNoEntry: false })
      : undefined;

  function clear(root, name) {
    const names = name.split("/");
    for (let count = 1; count < names.length; count++) {
      const directory = `${root}/${names.slice(0, count).join("/")}`;
      if (!kindAt(directory)?.isDirectory()) rmSync(directory, { force: true });
      mkdirSync(directory, { recursive: true });
    }
    rmSync(`${root}/${name}`, { recursive: true, force: true });
    return `${root}/${name}`;
  }
  const named = (label, change) => Object.assign(change, { label });

  function edit() {
    const [name, line, text] = [path(), random(14), `changed ${random(1000)}\n`];
    return named(`edit ${name}:${line}`, (root) => {
      const file = `${root}/${name}`;
      if (kindAt(file)?.isFile())
        writeFileSync(
          file,
          readFileSync(file, "utf8")
            .split(/(?<=\n)/)
            .toSpliced(line, 1, text)
            .join(""),
        );
      else writeFileSync(clear(root, name), lines(name).join(""));
    });
  }
  function meddle() {
    const [kind, name, other] = [
      pick(["delete", "delete", "move", "move", "move", "chmod", "link", "ignore", "binary"]),
      path(),
      path(),
    ];
    return named(`${kind} ${name} ${other}`, (root) => {
      const file = `${root}/${name}`;
      if (kind === "ignore") writeFileSync(`${root}/.gitignore`, `*.log\n${other}\n`);
      else if (kind === "link") symlinkSync("nowhere", clear(root, name));
      else if (kind === "binary") writeFileSync(clear(root, name), `\0${other}`);
      else if (!kindAt(file)) return;
      else if (kind === "delete") rmSync(file, { recursive: true });
      else if (kind === "chmod" && kindAt(file).isFile()) chmodSync(file, statSync(file).mode ^ 0o111);
      else if (kind === "move" && !`${name}/`.startsWith(`${other}/`) && !other.startsWith(`${name}/`))
        renameSync(file, clear(root, other));
    });
  }
  const message = () => ["-m", `change ${random(1000)}`];
  const save = () => [
    ["add", "-A"],
    ["commit", ...message()],
  ];

  const choices = [
    [8, () => [edit()]],
    [4, () => [meddle()]],
    [8, () => [edit(), ...maybe(meddle()), ...maybe(edit()), ...save()]],
    [4, () => [...save(), ["switch", branch()], edit(), meddle(), ...save()]],
    [4, () => [["add", ...maybe("-u", "-f", "-N", "-n", "--no-all"), spec()]]],
    [2, () => [["rm", ...maybe("--cached", "-f"), ...maybe("-r"), spec()]]],
    [3, () => [["commit", ...message(), ...maybe("-a", "-a", "--amend", "--allow-empty", spec())]]],
    [3, () => [["reset", ...maybe("--soft", "--hard", "--hard", "--keep", "--merge"), revision(), "--"]]],
    [1, () => [["reset", ...maybe(revision()), "--", spec()]]],
    [
      2,
      () => [
        ["restore", ...maybe("-S", "-SW", "--ours", "--theirs"), ...maybe(`--source=${revision()}`), spec()],
      ],
    ],
    [1, () => [["checkout", ...maybe(revision()), "--", spec()]]],
    [
      4,
      () => [
        [
          pick(["switch", "checkout"]),
          ...maybe("-f", "--detach"),
          pick([branch(), branch(), branch(), "-", revision()]),
        ],
      ],
    ],
    [
      1,
      () => [
        [
          ...pick([
            ["switch", "-c"],
            ["checkout", "-b"],
            ["checkout", "-B"],
          ]),
          branch(),
          ...maybe(revision()),
        ],
      ],
    ],
    [
      2,
      () => [
        [
          "branch",
          ...pick([
            [branch()],
            ["-f", branch(), revision()],
            ["-d", branch()],
            ["-m", branch(), branch()],
            ["-u", branch()],
          ]),
        ],
      ],
    ],
    [1, () => [["tag", ...pick([["v1"], ["-f", "-am", "release", "v1", revision()], ["-d", "v1"]])]]],
    [
      8,
      () => [
        ...(random(2) ? save() : []),
        [
          "merge",
          ...maybe("--no-ff", "--ff-only", "--no-commit", "-Xtheirs", "--squash"),
          pick([branch(), branch(), revision()]),
        ],
      ],
    ],
    [2, () => [["merge", "--abort"]]],
    [
      5,
      () => [
        pick([
          ["status", "--porcelain=v2", "-b", "--ignored"],
          ["status", "-sb", "-uall"],
          ["-c", "advice.statusHints=false", "status"],
          ["diff"],
          ["diff", "--cached", "--stat", "-p"],
          ["diff", "HEAD", "--name-status"],
          ["show"],
          ["log", "--graph", "--all", "--oneline", "--decorate"],
          ["log", "--stat", "--", spec()],
          ["branch", "-vv"],
          ["reflog"],
        ]),
      ],
    ],
  ].flatMap(([weight, make]) => Array(weight).fill(make));

  const start = [
    edit(),
    edit(),
    edit(),
    edit(),
    edit(),
    ...save(),
    edit(),
    ...save(),
    ["branch", "one"],
    ["branch", "two"],
    ["tag", "v1"],
  ];
  return { start, next: () => pick(choices)() };
}
