// isomorphic-git's side of the cases, with no more than git's command does.
import fs from "node:fs";
import git from "isomorphic-git";
import http from "isomorphic-git/http/node";

const [name, source] = process.argv.slice(2);
if (name === "index-pack") {
  fs.symlinkSync(source, "out.pack");
  await git.indexPack({ fs, dir: ".", filepath: "out.pack" });
} else if (name === "log") {
  console.log(
    (await git.log({ fs, dir: source })).map(({ oid, commit }) => `${oid}\n${commit.message}`).join("\n"),
  );
} else if (name === "status") {
  console.log(
    (await git.statusMatrix({ fs, dir: source })).filter(
      ([, head, file, stage]) => head !== file || head !== stage,
    ),
  );
} else {
  await git.clone({ fs, http, dir: "out", url: source, noCheckout: true });
}
