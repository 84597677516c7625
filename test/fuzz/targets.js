// Every parser, and the server, with valid input to start from. A target takes a seed, and may fail only with a GitError.
// Without a seed it damages nothing, and has to succeed.

import { isGitError } from "@packwire/bytes";
import { coreTargets } from "./targets/core.js";
import { historyTargets } from "./targets/history.js";
import { identifierTargets } from "./targets/identifiers.js";
import { loginTargets } from "./targets/logins.js";
import { storageTargets } from "./targets/storage.js";

export async function createTargets(hash) {
  const groups = [coreTargets, storageTargets, historyTargets, loginTargets, identifierTargets];
  return Object.assign({}, ...(await Promise.all(groups.map((group) => group(hash)))));
}

/** What went wrong with one seed, if anything did. */
export async function tryTarget(target, seed) {
  let timer;
  const deadline = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error("it hangs")), 60_000);
  });
  try {
    await Promise.race([target(seed), deadline]);
  } catch (error) {
    if (!isGitError(error)) return error;
  } finally {
    clearTimeout(timer);
  }
}
