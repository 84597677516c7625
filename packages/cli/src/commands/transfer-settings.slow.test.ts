// Each script is run by a shell twice, with `$G` as git and as packwire, and has to print the same.

import { hashAlgorithms } from "@packwire/oid";
import { expect, test } from "vitest";
import { cases } from "../../../../test/support/compare.ts";
import { PACKWIRE, runProgram } from "../../../../test/support/git.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const PRELUDE = `
  save() { git -C "$1" commit -q --allow-empty -m "$2"; }
  script() { mkdir -p "$(dirname "$1")"; printf '#!/bin/sh\\n%s\\n' "$2" >"$1"; chmod +x "$1"; }
  try() { if "$@"; then echo passed; else echo failed; fi; }
  git init -q -b main --template= up && echo text >up/file && git -C up add file && save up one && save up two
`;

async function run(program, script, hash, env = {}) {
  const directory = tempDir();
  const { status, stdout, stderr } = await runProgram("sh", directory, ["-ec", PRELUDE + script], {
    env: { G: program, GIT_DEFAULT_HASH: hash, ...env },
  });
  expect(status, stderr).toBe(0);
  return { stdout: stdout.replaceAll(directory, ""), stderr };
}

const OURS = `${process.execPath} ${PACKWIRE}`;

test.each(
  cases`
    script t/hooks/post-checkout 'echo "$@" >seen'; ln -s x t/link; touch t/.no; git config -f t/config a.b c; $G clone -q --template=t up w; cat w/seen; ls -A w/.git/hooks; readlink w/.git/link; git -C w config a.b; try test -e w/.git/.no
    script t/hooks/x :; $G -c init.templateDir=$PWD/t init -q a; GIT_TEMPLATE_DIR=$PWD/t $G init -q up; $G init -q --template= b; ls a/.git/hooks up/.git/hooks; try test -e b/.git/hooks
    $G clone -q --separate-git-dir store up w; cat w/.git; git -C w status -sb; $G clone -q w/.git x; cp w/.git pointer; $G ls-remote pointer; try $G clone -q --separate-git-dir store up y; try test -e y
    git -C up worktree add -q ../side; $G init -q --separate-git-dir $PWD/store up; cat up/.git; git -C side log --format=%s # since 2.56
    GIT_WORK_TREE=site $G clone -q up meta; ls site; git -C meta config core.worktree
    mkdir site; GIT_DIR=meta GIT_WORK_TREE=site $G init -q; git -C meta config --get-regexp 'core.(bare|worktree)'; try env GIT_WORK_TREE=site $G init -q
    for who in group all 0640 umask; do $G init -q --bare --shared=$who $who; git -C $who config --get-regexp 'shared|deny' || :; stat -c %a $who/refs $who/HEAD; done; try $G init -q --shared=0400 x
    $G clone -q --reference up file://$PWD/up w; cat w/.git/objects/info/alternates; git -C w count-objects -v | grep pack; git -C w fsck
    git clone -q up old; save up three; $G clone -q --reference old --dissociate file://$PWD/up w; rm -rf old; git -C w fsck; git -C w log --format=%s; try test -e w/.git/objects/info/alternates
    try $G clone -q --reference nope up a; try test -e a; $G clone -q --reference-if-able nope up b; $G clone -qs up c; cat c/.git/objects/info/alternates
    git clone -q --depth=1 file://$PWD/up cut; try $G clone -q --reject-shallow cut a; try $G -c clone.rejectShallow clone -q cut b; try $G -c clone.rejectShallow clone -q --no-reject-shallow cut c; try $G clone -q --reference cut up d; ls
    mv up a:b; $G clone -q a:b w; git -C w config remote.origin.url
    git -C up bundle create -q ../w.bundle --all; $G clone -q w x; git -C x log --format=%s; try $G -c protocol.version=0 ls-remote -o x up
    git -C up update-ref refs/pull/1 main; $G clone -q -c remote.origin.fetch=+refs/pull/*:refs/pr/* up w; git -C w for-each-ref
    git config -f more url.$PWD/up.insteadOf short:x; git config -f global includeIf.gitdir:$PWD/w/.path more; GIT_CONFIG_GLOBAL=$PWD/global $G clone -q short:x w; ls w
    git -C up tag v1.10; git -C up tag -am x v1.9; $G ls-remote --sort=-version:refname up; git init -q w; git -C w remote add hub ../up; $G -C w ls-remote --sort=-refname
    git -C up tag -am x v1; for limit in -1 --max-count=2 --since=2001-01-01; do $G -C up bundle create -q ../b $limit main v1; sed '/^$/q' b; done; try $G -C up bundle create -q ../b --until=2001-01-01 main
    script gate 'git receive-pack "$@"; exit 3'; git init -q --bare hub; try $G -C up push -q --receive-pack=$PWD/gate ../hub main; git -C hub branch # since 2.56
    script gate 'git upload-pack "$@"; exit 3'; for v in 0 2; do git init -q w$v; try $G -C w$v -c protocol.version=$v fetch -q --upload-pack=$PWD/gate ../up main:got; try $G -c protocol.version=$v clone -q -u $PWD/gate file://$PWD/up c; git -C w$v branch; done
    git init -q --bare hub; try $G -C up -c push.default=matching push ../hub
    git clone -q --bare up hub; git clone -q hub w; save up theirs; git -C up push -q ../hub main; save w mine; git -C w fetch -q; try $G -C w push -q --force-with-lease --force-if-includes; git -C w reset -q --hard origin/main; git -C w commit -q --amend --allow-empty -m redone; try $G -C w push -q --force-with-lease --force-if-includes
    git init -q w; mkdir -p w/.git/branches w/.git/remotes; echo ../up#main >w/.git/branches/a; printf 'URL: ../up\\nPull: main:b\\n' >w/.git/remotes/b; $G -C w fetch -q a; $G -C w fetch -q b; git -C w branch
    git clone -q up w; git -C w remote add b ../up; $G -C w -c fetch.all fetch; git -C w branch -r # since 2.56
    git clone -q up w; git -C w remote set-url origin ../up; mkdir w/sub; cd w/sub; $G ls-remote; $G remote prune origin; $G fetch -q ../up; $G push -q ../up main:x; git -C ../../up branch
    git clone -q up w; git -C w config remote.origin.fetch 'refs/remotes/origin/*:refs/remotes/origin/far/*'; git -C w symbolic-ref refs/remotes/origin/HEAD refs/remotes/origin/gone; $G -C w remote rename origin new; git -C w config remote.new.fetch; git -C w symbolic-ref refs/remotes/new/HEAD # since 2.56
    git clone -q --depth=2 file://$PWD/up whole; try $G clone -q --reject-shallow whole a
    git clone -q --mirror up m; git -C up checkout -qb next; $G -C m fetch -q; git -C m symbolic-ref HEAD # since 2.56
    git clone -q up w; $G -C w -c fetch.writeCommitGraph fetch -q; git -C w commit-graph verify; ls w/.git/objects/info
    try env GIT_PROTOCOL_FROM_USER=0 $G ls-remote up; git -C up bundle create -q ../b main; try $G -c protocol.file.allow=never ls-remote b
    git -C up update-ref refs/namespaces/n/refs/heads/inner main; GIT_NAMESPACE=n $G ls-remote up
    script proxy 'echo "$@" >asked; exec git daemon --inetd --export-all --base-path=.'; $G -c core.gitProxy="none for other.invalid" -c core.gitProxy="./proxy for example.invalid" ls-remote git://a.example.invalid/up; cat asked
    script ssh 'echo "$@" >>asked; exit 1'; for url in host:/~ann/p ssh://[ann@::1]:22/p ssh://::1/p ssh://ann@::1/~/p; do try env GIT_SSH=./ssh $G clone -q4 $url w; done; cat asked
  `.map((line, index) => [line, hashAlgorithms[index % 2]]),
)("%s (%s)", async (script, hash) => {
  const [theirs, ours] = await Promise.all(["git", OURS].map((program) => run(program, script, hash)));
  expect(ours.stdout, ours.stderr).toBe(theirs.stdout);
  expect(ours.stdout).not.toBe("");
});

test("only a transfer that would have gone into a submodule is refused", async () => {
  const { stdout, stderr } = await run(
    OURS,
    `git clone -q --bare up hub; git clone -q hub w; cd w; git config submodule.recurse true
    try $G fetch -q
    git -c protocol.file.allow=always submodule -q add ../up sub; save . add
    try $G fetch -q; try $G fetch -q --no-recurse-submodules
    try $G push -q; try $G push -q --no-recurse-submodules
    save . plain; try $G push -q`,
    "sha1",
  );
  expect(stdout.split("\n").join(" ")).toBe("passed failed passed failed passed passed ");
  expect(stderr.match(/does not support 'submodule.recurse'/g)).toHaveLength(2);
});
