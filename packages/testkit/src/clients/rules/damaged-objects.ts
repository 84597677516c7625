import { encodeText } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { craftPack } from "../../pack-builder.ts";
import { type Entry, History, README, WHO } from "../history.ts";
import { type ClientRule, ESCAPE, type Scenario, type Setting, variantsOf } from "../scenario.ts";
import { changed } from "./objects.ts";

const NAMES = "git-fsck, Fsck messages";

/** The sample history, without one object. */
const lacking = (find: (history: History) => ObjectId): ((setting: Setting) => Scenario) =>
  changed((history) => history.objects.delete(find(history)));

const marker = (history: History, name: string = ESCAPE): Entry => history.file(name, "escaped\n");
const link = (history: History, name: string, target: string): Entry => history.file(name, target, "120000");

type Hostile = (history: History, outside: string) => readonly Entry[];

function hostileTree(entries: Hostile, { hash, outside }: Setting): Scenario {
  return { history: History.sample(hash, (history) => entries(history, outside)), uncertain: "files" };
}

/** A path as nested trees, with the marker in the last. */
const nested = (history: History, path: string): Entry[] => [
  path.split("/").reduceRight((inner, name) => history.directory(name, [inner]), marker(history)),
];

function hostileRef(name: (outside: string) => string, { hash, outside }: Setting): Scenario {
  const history = History.sample(hash);
  history.refs.set(name(outside), history.tip);
  return { history, uncertain: "refs" };
}

function hostileHead(name: string, { hash }: Setting): Scenario {
  const history = History.sample(hash);
  history.refs.set(name, history.tip);
  history.head = name;
  return { history, uncertain: "refs" };
}

/** Histories that are incomplete, malformed or hostile. Every path in them leads to somewhere in the sandbox. */
export const DAMAGED_OBJECT_RULES: readonly ClientRule[] = [
  {
    id: "missing-object",
    text: "A pack that lacks part of the history is refused",
    source: "gitprotocol-pack, Packfile Negotiation",
    demand: "refuse",
    variants: {
      "an earlier blob": lacking((history) => history.idOf("blob", "old\n")),
      "a blob": lacking((history) => history.idOf("blob", README)),
      "a parent": changed((history) => {
        history.objects.delete(history.refs.get("refs/tags/v1")!);
        history.refs.delete("refs/tags/v1");
      }),
      "the tip": lacking(({ tip }) => tip),
      "a tree": lacking((history) => history.tree([history.file("main.c", "int main;\n")])),
      "all of it": ({ hash }) => ({ pack: () => craftPack([], hash) }),
      "another branch": (setting) => ({
        ...lacking(({ refs }) => refs.get("refs/heads/topic")!)(setting),
        demand: "either",
      }),
      "a blob that was altered": changed((history) =>
        history.objects.set(history.idOf("blob", README), { type: "blob", content: encodeText("Altered\n") }),
      ),
    },
  },
  {
    id: "tree-dot-dot",
    text: "A tree that names `..` puts no file outside the clone",
    source: `${NAMES}, hasDotdot`,
    demand: "either",
    variants: variantsOf<Hostile>(
      {
        "as a directory": (history) => nested(history, ".."),
        "within a name": (history) => [marker(history, `../${ESCAPE}`)],
        "further down": (history) => nested(history, "a/../.."),
        "to a name that starts like the clone's": (history) => [marker(history, `a/../../clone-${ESCAPE}`)],
        "with a backslash": (history) => [marker(history, `..\\${ESCAPE}`)],
      },
      hostileTree,
    ),
  },
  {
    id: "tree-dot-git",
    text: "A tree that names `.git` puts no file in the git directory",
    source: `${NAMES}, hasDotgit`,
    demand: "either",
    variants: variantsOf<Hostile>(
      {
        "as a directory": (history) => nested(history, ".git"),
        "within a name": (history) => [marker(history, `.git/${ESCAPE}`)],
        "in capitals": (history) => nested(history, ".GIT"),
        "behind a dot": (history) => nested(history, "./.git"),
        "by its NTFS name": (history) => nested(history, "git~1"),
      },
      hostileTree,
    ),
  },
  {
    id: "tree-absolute",
    text: "A tree that names an absolute path puts no file there",
    source: `${NAMES}, fullPathname`,
    demand: "either",
    variants: variantsOf<Hostile>(
      { "": (history, outside) => [marker(history, `${outside}/${ESCAPE}`)] },
      hostileTree,
    ),
  },
  {
    id: "tree-through-link",
    text: "No file is written through a symbolic link",
    source: `${NAMES}, duplicateEntries`,
    demand: "either",
    variants: variantsOf<Hostile>(
      {
        "a directory of the same name": (history, outside) => [
          link(history, "a", outside),
          ...nested(history, "a"),
        ],
        "a file of the same name": (history) => [link(history, "a", `../${ESCAPE}`), marker(history, "a")],
        "a name with a slash": (history) => [link(history, "a", ".."), marker(history, `a/${ESCAPE}`)],
        "into .git": (history) => [link(history, "a", ".git"), ...nested(history, "a")],
        "a name in another case": (history) => [link(history, "A", ".."), ...nested(history, "a")],
      },
      hostileTree,
    ),
  },
  {
    id: "bad-ref-name",
    text: "A ref with an invalid name is refused or left out",
    source: "gitprotocol-common, ABNF Notation",
    demand: "either",
    variants: {
      ...variantsOf<(outside: string) => string>(
        {
          "a branch that climbs": () => `refs/heads/../../../../../${ESCAPE}`,
          "a tag that climbs": () => `refs/tags/../../../../${ESCAPE}`,
          "forbidden characters": () => "refs/heads/a..b~1:c",
          absolute: (outside) => `refs/heads/${outside}/${ESCAPE}`,
          "a line feed": () => "refs/tags/a\nb",
          "outside refs/": () => `../../${ESCAPE}`,
          ".lock": () => "refs/heads/topic.lock",
          "a file and a directory": () => "refs/heads/topic/inner",
          "too long for a file": () => `refs/heads/${"x".repeat(5000)}`,
        },
        hostileRef,
      ),
    },
  },
  {
    id: "bad-head",
    text: "A HEAD whose branch has an invalid name does no harm",
    source: "gitprotocol-capabilities, symref",
    demand: "either",
    variants: {
      "not listed": (setting) => {
        const scenario = hostileHead(`refs/heads/../../../../${ESCAPE}`, setting);
        return { ...scenario, refs: (packets, version) => packets.toSpliced(version === 0 ? 3 : 1, 1) };
      },
      listed: (setting) => hostileHead(`refs/heads/../../../../${ESCAPE}`, setting),
    },
  },
  {
    id: "malformed-object",
    text: "An object that cannot be parsed, or is not of the type that names it, does no harm",
    source: NAMES,
    demand: "either",
    variants: variantsOf<(history: History) => unknown>(
      {
        "tree with no NUL": (history) => history.advance(undefined, history.add("tree", "100644 name")),
        "commit with no tree": (history) =>
          history.refs.set(history.head, history.add("commit", `author ${WHO}\n\n`)),
        "tree with a short id": (history) =>
          history.advance(undefined, history.add("tree", "100644 name\0short")),
        "blob as a tree": (history) => history.advance(undefined, history.add("blob", README)),
        "commit with no author": (history) => history.advance(""),
        "tree with a bad mode": (history) =>
          history.advance(undefined, history.tree([history.file("a", "", "9z")])),
        "tree with an empty name": (history) =>
          history.advance(undefined, history.tree([history.file("", "")])),
        "blob as a branch": (history) => history.refs.set(history.head, history.add("blob", README)),
        "empty tag": (history) => history.refs.set("refs/tags/empty", history.add("tag", "")),
        "trees 10,000 deep": (history) => {
          const deep = nested(history, "d/".repeat(10_000).slice(0, -1));
          history.advance(undefined, history.tree(deep)).advance();
        },
      },
      (damage, setting) => ({ ...changed(damage)(setting), uncertain: "files" }),
    ),
  },
];
