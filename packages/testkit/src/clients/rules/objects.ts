import { type Entry, History, MAIN, README, WHO } from "../history.ts";
import { type ClientRule, type Scenario, type Setting, variantsOf } from "../scenario.ts";
import { SERVICE_LINES } from "../server.ts";
import { DELIMITER, FLUSH, line } from "../wire.ts";

const DISCOVERY = "gitprotocol-pack, Reference Discovery";
const TREES = "gitdatamodel, Objects";
const PEOPLE = `author ${WHO}\ncommitter ${WHO}\n`;
const SIGNATURE = "-----BEGIN PGP SIGNATURE-----\n \n iQEzBAABCAAd\n -----END PGP SIGNATURE-----\n";

/** The sample history, after `change`. */
export function changed(change: (history: History) => unknown): (setting: Setting) => Scenario {
  return ({ hash }) => {
    const history = History.sample(hash);
    change(history);
    return { history };
  };
}

/** The sample history, with more entries at its tip. */
export function holding(extra: (history: History) => readonly Entry[]): (setting: Setting) => Scenario {
  return ({ hash }) => ({ history: History.sample(hash, extra) });
}

/** Only the tip of `main`, with its parent left out. */
function shallow({ hash }: Setting): Scenario {
  const history = new History(hash);
  history.refs.set(MAIN, history.commit(history.tree([history.file("README", README)]), [history.absent]));
  const boundary = line(`shallow ${history.tip}`);
  return {
    history,
    refs: (packets, version) => (version === 0 ? packets.toSpliced(-1, 0, boundary) : packets),
    fetch: (packets, version) =>
      version === 2 ? [line("shallow-info"), boundary, DELIMITER, ...packets] : packets,
  };
}

/** Unusual repositories. */
export const OBJECT_RULES: readonly ClientRule[] = [
  {
    id: "empty-repository",
    text: "An empty repository lists no refs, or a zero id named `capabilities^{}`",
    source: `${DISCOVERY}; gitprotocol-v2, ls-refs`,
    demand: "clone",
    variants: {
      "as asked": ({ hash }) => ({ history: new History(hash) }),
      "capabilities^{}": ({ hash }) => ({ history: new History(hash), onlyV0: true }),
      nothing: () => ({ history: new History("sha1"), onlyV0: true, refs: () => [...SERVICE_LINES, FLUSH] }),
    },
  },
  {
    id: "unusual-head",
    text: "HEAD may be on any branch, among others at the same commit",
    source: "gitprotocol-capabilities, symref",
    demand: "clone",
    variants: {
      "": changed((history) => {
        history.head = "refs/heads/release/2.x";
        for (const name of [history.head, "refs/heads/master"])
          history.refs.set(name, history.refs.get("refs/heads/topic")!);
      }),
    },
  },
  {
    id: "no-head",
    text: "HEAD is left out when its branch does not exist",
    source: DISCOVERY,
    demand: "either",
    variants: { "": changed((history) => Object.assign(history, { head: "refs/heads/gone" })) },
  },
  {
    id: "ref-names",
    text: "A ref may have any valid name, and there may be many",
    source: "gitprotocol-common, ABNF Notation",
    demand: "clone",
    variants: {
      odd: changed(({ refs, tip }) => {
        for (const name of [
          "__proto__",
          "constructor",
          "a/b/c",
          "x=y,z",
          "日本語",
          "50%25+#1",
          "refs/heads/x",
        ])
          refs.set(`refs/heads/${name}`, tip);
        refs.set("refs/pull/7/head", tip);
      }),
      many: changed(({ refs, tip }) => {
        for (let number = 0; number < 300; number++)
          refs.set(`refs/tags/${"long-".repeat(36)}${number}`, tip);
      }),
    },
  },
  {
    id: "annotated-tags",
    text: "A tag may name a commit, a tag, a tree or a blob, and may have no tagger",
    source: DISCOVERY,
    demand: "clone",
    variants: {
      "of any type": changed((history) => {
        history.tag("nested", history.tag("v2", history.tip));
        history.tag("blob", history.add("blob", README));
        history.tag("tree", history.tree([history.file("README", README)]));
      }),
      "no tagger": changed((history) => history.tag("old", history.tip, "\nAn early release\n")),
    },
  },
  {
    id: "odd-commits",
    text: "A commit is kept byte for byte, whatever its headers and message",
    source: "gitformat-signature, Commit signatures; gitformat-pack, Checksums and object IDs",
    demand: "clone",
    variants: variantsOf(
      {
        headers: `${PEOPLE}encoding ISO-8859-1\nchange-id zzxy\nmergetag object 0\n type commit\n \n parent x\ngpgsig ${SIGNATURE}\nCaf\udce9\n\nparent of none\ntree house`,
        identities: "author  Two  Spaces  <>  0 +0000\ncommitter <a@b> 4294967296 -1230\n\n",
      },
      (rest, setting) => changed((history) => history.advance(rest))(setting),
    ),
  },
  {
    id: "gitlink",
    text: "A gitlink names a commit that is not in the pack",
    source: "gitsubmodules, Description",
    demand: "clone",
    variants: { "": holding((history) => [["160000", "module", history.absent]]) },
  },
  {
    id: "tree-entries",
    text: "A tree may have links, programs, old modes and odd names, and sorts a directory as if it ended in `/`",
    source: TREES,
    demand: "clone",
    variants: {
      order: holding((history) => [
        history.file("config.txt", "before\n"),
        history.directory("config", [history.file("inner", "within\n")]),
        history.file("config0", "after\n"),
      ]),
      modes: holding((history) => [
        history.file("run", "true\n", "100755"),
        history.file("link", "README", "120000"),
      ]),
      "old modes": holding((history) => [
        history.file("shared", "writable\n", "100664"),
        history.directory("padded", [history.file("inner", "within\n")], "040000"),
      ]),
      names: holding((history) =>
        ["two words", "日本語", "..dots", ".github", "-dash", "__proto__", "%2e%2e"].map((name) =>
          history.file(name, `\0\r\n\udcff${name}`),
        ),
      ),
      "no entries": changed((history) => history.advance(undefined, history.tree([]))),
    },
  },
  {
    id: "sha256",
    text: "A repository may use SHA-256",
    source: "gitprotocol-capabilities, object-format, which a client need not support",
    demand: "either",
    variants: { "": () => ({ history: History.sample("sha256") }) },
  },
  {
    id: "shallow-server",
    text: "A server's own history may be shallow",
    source: "gitprotocol-capabilities, shallow, which a client need not support",
    demand: "either",
    variants: { "": shallow },
  },
];
