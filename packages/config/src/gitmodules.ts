import { decodeText, isGitError, quote } from "@packwire/bytes";
import { parseSections } from "./parser.ts";

/** An `FsckProblem` of `@packwire/object`, with git's default severity. */
interface GitmodulesProblem {
  readonly id: `gitmodules${"Name" | "Parse" | "Path" | "Update" | "Url"}`;
  readonly severity: "error" | "warning" | "info" | "ignore";
  readonly message: string;
}

function fsckProblem(id: GitmodulesProblem["id"], message: string): GitmodulesProblem {
  return { id, severity: id === "gitmodulesParse" ? "info" : "error", message };
}

/** What `git fsck` would say of a `.gitmodules`: settings that could run a command or escape the repository. */
export function checkGitmodules(content: Uint8Array): GitmodulesProblem[] {
  const problems: GitmodulesProblem[] = [];
  try {
    parseSections(decodeText(content), ".gitmodules", ({ key, value }) => {
      const [, name, setting] = /^submodule\.(.*)\.([^.]+)$/s.exec(key) ?? [];
      if (name === undefined) return;
      if (name === "" || name.split(/[/\\]/).includes("..")) {
        problems.push(fsckProblem("gitmodulesName", `disallowed submodule name ${quote(name)}`));
      }
      if (value === null) return;
      const complaint = `disallowed submodule ${setting} ${quote(value)}`;
      if (setting === "url" && isUnsafeUrl(value)) problems.push(fsckProblem("gitmodulesUrl", complaint));
      if (setting === "path" && value.startsWith("-"))
        problems.push(fsckProblem("gitmodulesPath", complaint));
      if (setting === "update" && value.startsWith("!"))
        problems.push(fsckProblem("gitmodulesUpdate", complaint));
    });
  } catch (error) {
    if (!isGitError(error, "invalid-config")) throw error;
    problems.push(fsckProblem("gitmodulesParse", error.message));
  }
  return problems;
}

function isUnsafeUrl(url: string): boolean {
  if (url.startsWith("-")) return true;
  // A line feed would start a new field in what a credential helper is sent.
  const breaksLine = /\n|%0a/i.test(url);
  const dots = /^(?:\.\.?[/\\])+/.exec(url)?.[0];
  // Climbing out of the path of the superproject's URL would replace its host.
  if (dots) return breaksLine || (dots.includes("..") && /[:/]/.test(url[dots.length] ?? ""));
  if (url.startsWith("git://")) return breaksLine;
  const web = /^(?:https?|ftps?)(?:::|(?=:\/\/))/.test(url) ? url.replace(/^\w+::/, "") : undefined;
  return web !== undefined && (breaksLine || !/^[^:]+:\/\/(?:[^/?#@]*@|(?![^/?#]*@))[^/?#]/.test(web));
}
