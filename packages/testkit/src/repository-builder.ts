import { encodeText, GitError, isGitError, quote } from "@packwire/bytes";
import { editTree, type PathChange, resolveRevision } from "@packwire/graph";
import { encodeCommit, encodeTag, type Identity } from "@packwire/object";
import { type ObjectId, parseId } from "@packwire/oid";
import { typedLines } from "@packwire/protocol/internal";
import { requireHeader, type Store } from "@packwire/store";
import { peel } from "@packwire/walk";

const FIRST_TIME = 1_600_000_000;

/** Splits at spaces, except inside double quotes, where `\n`, `\"` and `\\` are escapes. */
function wordsOf(line: string): string[] {
  return (line.match(/(?:"(?:[^"\\]|\\.)*"|\S)+/g) ?? []).map((word) =>
    word.replace(/"((?:[^"\\]|\\.)*)"/g, (_, inner: string) =>
      inner.replace(/\\(.)/g, (_escape, letter: string) => (letter === "n" ? "\n" : letter)),
    ),
  );
}

/**
 * Fills a store from a description, and returns each commit's id under its message. The same description always
 * gives the same ids. `HEAD` is on the first branch.
 *
 *     commit main first README=hello src/a.js="let a;\n"
 *     branch topic main
 *     commit topic second -README @1700000000
 *     merge main topic third
 *     tag v1 main "an annotated tag has a message"
 *
 * A merge has its first parent's files, with any changes that follow. `@` sets a commit's time.
 */
export async function buildRepository(store: Store, description: string): Promise<Record<string, ObjectId>> {
  const { objects, refs, hash } = store;
  const commits = new Map<string, ObjectId>();
  const set = (name: string, id: ObjectId): Promise<void> => refs.update([{ name, value: { id } }]);
  const find = async (revision = ""): Promise<ObjectId> =>
    commits.get(revision) ?? resolveRevision(store, revision);
  const whoAt = (time: number): Identity => ({
    name: "Tester",
    email: "tester@example.com",
    time,
    zone: "+0000",
  });

  async function commit(
    branch: string,
    others: readonly ObjectId[],
    [message = "", ...words]: readonly string[],
    time: number,
  ): Promise<void> {
    const name = `refs/heads/${branch}`;
    const { id: parent } = await refs.resolve(name);
    const who = whoAt(Number(words.find((word) => /^@\d+$/.test(word))?.slice(1) ?? time));
    const changes = words
      .filter((word) => !/^@\d+$/.test(word))
      .map((word): [string, PathChange] => {
        const [path = "", content] = word.split(/=(.*)/s);
        if (content === undefined && !path.startsWith("-"))
          throw new GitError("invalid-argument", `${quote(word)} is neither path=content nor -path`);
        return content === undefined ? [path.slice(1), null] : [path, content];
      });
    const tree = await editTree(objects, parent && (await peel(objects, parent, "tree")), changes);
    const parents = [...new Set([...(parent ? [parent] : []), ...others])];
    const id = await objects.write({
      type: "commit",
      content: encodeCommit({ tree, parents, author: who, committer: who, message: `${message}\n` }),
    });
    if (commits.size === 0) await refs.update([{ name: "HEAD", value: { target: name } }]);
    commits.set(message, id);
    await set(name, id);
  }

  async function tag(
    name: string,
    object: ObjectId,
    message: string | undefined,
    time: number,
  ): Promise<void> {
    const { type: objectType } = await requireHeader(objects, object);
    const content = encodeTag({
      object: parseId(object, hash),
      objectType,
      name,
      tagger: whoAt(time),
      message: `${message}\n`,
    });
    await set(
      `refs/tags/${name}`,
      message === undefined ? object : await objects.write({ type: "tag", content }),
    );
  }

  let time = FIRST_TIME;
  for (const [number, line] of typedLines(encodeText(description))) {
    const [verb, name = "", ...rest] = wordsOf(line);
    time += 60;
    try {
      if (verb === "commit") await commit(name, [], rest, time);
      else if (verb === "merge") await commit(name, [await find(rest[0])], rest.slice(1), time);
      else if (verb === "branch") await set(`refs/heads/${name}`, await find(rest[0]));
      else if (verb === "tag") await tag(name, await find(rest[0]), rest[1], time);
      else throw new GitError("invalid-argument", "expected commit, merge, branch or tag");
    } catch (cause) {
      throw isGitError(cause)
        ? new GitError(cause.code, `line ${number}, ${quote(line)}: ${cause.message}`, { cause })
        : cause;
    }
  }
  return Object.fromEntries(commits);
}
