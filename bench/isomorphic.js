// isomorphic-git's side of the cases, with no more than git's command does.
import fs from "node:fs";
import git from "isomorphic-git";
import http from "isomorphic-git/http/node";

const [name, source] = process.argv.slice(2);
if (name === "index-pack") {
  fs.symlinkSync(source, "out.pack");
  await git.indexPack({ fs, dir: ".", filepath: "out.pack" });
} else {
  await git.clone({ fs, http, dir: "out", url: source, noCheckout: true });
}
