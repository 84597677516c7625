import { plural } from "@packwire/history/internal";
import { isId } from "@packwire/oid";
import { readProgress, type WorkInProgress } from "@packwire/worktree/internal";
import type { Context } from "../context.ts";
import { idFormatter } from "../repository/revisions.ts";
import { forTerminal } from "../terminal/output.ts";

/** What the long status says of the work that git has in progress. */
export interface ProgressView {
  /** In place of the branch. */
  readonly heading: string | undefined;
  /** What `branch` shows for a `HEAD` that a rebase or a bisection has detached. */
  readonly label: string | undefined;
  readonly paragraphs: string;
}

type Shorten = (name: string | undefined) => Promise<string>;

async function describeSteps(
  { done, next }: NonNullable<NonNullable<WorkInProgress["rebase"]>["steps"]>,
  shorten: Shorten,
): Promise<string> {
  async function list(title: string, lines: readonly string[]): Promise<string> {
    let text = `${title}:\n`;
    for (const [command, id, ...rest] of lines.map((line) => line.split(" ")))
      text += `   ${forTerminal([command, await shorten(id), ...rest].join(" ").trimEnd())}\n`;
    return text;
  }
  const noun = ({ length }: readonly string[]): string => (length === 1 ? "command" : "commands");
  return (
    (done.length === 0
      ? "No commands done.\n"
      : await list(`Last ${noun(done)} done (${plural(done.length, "command")} done)`, done.slice(-2))) +
    (next.length === 0
      ? "No commands remaining.\n"
      : await list(
          `Next ${noun(next)} to do (${plural(next.length, "remaining command")})`,
          next.slice(0, 2),
        ))
  );
}

export async function viewProgress(context: Context, hasConflicts = false): Promise<ProgressView> {
  const store = await context.store();
  const { merge, am, rebase, cherryPick, revert, bisect } = await readProgress(store);
  const showId = await idFormatter(context, "");
  const shorten: Shorten = async (name = "") =>
    isId(name, store.hash) ? showId(name) : name.replace(/^refs\/heads\//, "");
  const [branch, onto, start] = [
    await shorten(rebase?.branch),
    await shorten(rebase?.onto),
    await shorten(bisect?.start),
  ];
  const steps = rebase?.steps ? await describeSteps(rebase.steps, shorten) : "";
  const paragraphs: string[] = [];
  if (merge)
    paragraphs.push(
      steps.trimEnd(),
      hasConflicts ? "You have unmerged paths." : "All conflicts fixed but you are still merging.",
    );
  else if (am) paragraphs.push("You are in the middle of an am session.");
  else if (rebase) {
    const isPicking = hasConflicts || !steps || (await store.fs.lstat(`${store.gitDir}/MERGE_MSG`));
    const what = branch && `rebasing branch '${branch}' on '${onto}'`;
    paragraphs.push(
      `${steps}You are currently ${isPicking ? what || "rebasing" : `editing a commit ${what ? `while ${what}` : "during a rebase"}`}.`,
    );
  } else if (cherryPick)
    paragraphs.push(
      cherryPick.id
        ? `You are currently cherry-picking commit ${await showId(cherryPick.id)}.`
        : "Cherry-pick currently in progress.",
    );
  else if (revert)
    paragraphs.push(
      revert.id
        ? `You are currently reverting commit ${await showId(revert.id)}.`
        : "Revert currently in progress.",
    );
  if (bisect) paragraphs.push(`You are currently bisecting${start && `, started from branch '${start}'`}.`);
  return {
    heading: rebase && `${steps && "interactive "}rebase in progress; onto ${onto}`,
    label: rebase
      ? `no branch, rebasing ${branch || "detached HEAD"}`
      : bisect && `no branch, bisect started on ${start}`,
    paragraphs: paragraphs.map((text) => text && `${text}\n\n`).join(""),
  };
}
