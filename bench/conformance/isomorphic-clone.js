// Clones with isomorphic-git. Any error is a refusal.

import fs from "node:fs";
import git from "isomorphic-git";
import http from "isomorphic-git/http/node";

const [url, dir] = process.argv.slice(2);
try {
  await git.clone({ fs, http, url, dir });
} catch (error) {
  // Some of its messages go on with a stack trace, which would be taken for a crash.
  console.error(`fatal: ${error.message.split("\n")[0]}`);
  process.exitCode = 1;
}
