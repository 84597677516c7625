// Clones with isomorphic-git. Any error is a refusal.

import fs from "node:fs";
import git from "isomorphic-git";
import http from "isomorphic-git/http/node";

// It logs errors that it has caught, with stack traces that would be taken for a crash.
for (const method of ["log", "warn", "error"]) console[method] = () => {};

const [url, dir] = process.argv.slice(2);
try {
  await git.clone({ fs, http, url, dir });
} catch (error) {
  process.stderr.write(`fatal: ${error.message}\n`);
  process.exitCode = 1;
}
