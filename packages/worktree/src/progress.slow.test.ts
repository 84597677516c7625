import { describe, test } from "vitest";
import { cases } from "../../../test/support/compare.ts";
import { gitSince } from "../../../test/support/git.ts";
import { expectSameOutcome } from "../../../test/support/scenarios.ts";

/** The hashes take turns. */
function eachLine(name, lines) {
  describe.runIf(gitSince("2.56"))(name, () => {
    for (const [index, line] of lines.entries())
      test(line, () => expectSameOutcome(line, index % 2 ? "sha256" : "sha1"));
  });
}

eachLine(
  "an autostash",
  cases`
    echo mine >>notes; git merge --autostash side; resolve; try $T commit --no-edit
    echo mine >>notes; echo n >new; git add new; git merge --autostash side; try $T merge --abort
    echo mine >>notes; git merge --autostash side; try $T reset --hard
    echo mine >>notes; git merge --autostash side; resolve; try $T reset
    echo mine >>notes; git merge --autostash side; try $T checkout -f clean
    echo mine >f; git merge --autostash side; resolve; try $T merge --continue
    echo mine >>notes; git merge --autostash side; resolve; echo other >notes; try $T commit --no-edit
    echo mine >>notes; git merge --autostash --squash clean; try $T commit --no-edit
    echo mine >>notes; git config merge.autoStash true; try $T merge ahead
    echo mine >out/a; git rm -q g; try $T merge --autostash clean
    echo mine >>notes; git add notes; rm g; try $T merge --autostash side
    echo mine >>notes; echo x >in/new; try $T merge --autostash clean
    echo mine >>notes; git config pull.autoStash true; try $T pull . ahead; rm .git/FETCH_HEAD
    echo mine >>g; git config pull.rebase true; try $T pull . ahead
  `,
);

eachLine(
  "what git has begun",
  cases`
    git cherry-pick side; resolve; try $T commit --amend -m x; try $T commit -m x f; try $T merge clean; try $T switch clean
    git cherry-pick side; resolve; try $T commit --no-edit -s
    git cherry-pick side more; resolve; try $T commit --no-edit; try $T switch -c other; show $T -c advice.statusHints=false status
    git cherry-pick side more; resolve; git cherry-pick --continue; echo 4 >g; try $T commit -a --no-edit
    git cherry-pick clean side; try $T reset --hard
    git cherry-pick side; resolve; try $T checkout -b other
    git revert -n HEAD; show $T -c advice.statusHints=false status; try $T switch clean; try $T commit --no-edit
    git revert -n HEAD; try $T commit --amend --allow-empty -m x
    git revert -n HEAD; git restore -SW .; try $T merge ahead
    git rebase side; show $T -c advice.statusHints=false status; show $T branch; try $T switch clean; try $T branch -D main; try $T branch -m main x
    git rebase side; resolve; try $T commit --no-edit; git rebase --continue
    git rebase side; resolve; try $T commit --amend --no-edit
    git rebase side; try $T checkout -f main
    git rebase --apply side; show $T -c advice.statusHints=false status; resolve; try $T commit --amend -m x; try $T switch clean; try $T reset --hard
    GIT_SEQUENCE_EDITOR='sed -i s/^pick/edit/' git rebase -i HEAD~; show $T -c advice.statusHints=false status; try $T commit --amend -m x
    git format-patch -1 --stdout side | git am; show $T -c advice.statusHints=false status; try $T commit --amend -m x; try $T switch clean
    git bisect start; git checkout -q --detach; show $T branch; try $T branch -D main; try $T branch -f main side; try $T switch clean
    git merge side; resolve; try $T switch -c other; try $T reset --soft; try $T commit --amend; try $T pull . clean
    git merge --squash side; resolve; try $T commit
    try $T merge side; echo 4 >f; try $T add f; try $T commit -s
    git merge side; try $T rm -f f; try $T add g
    git merge side; resolve; try $T reset --hard
    git merge side; try $T checkout HEAD -- f
    git merge side; try $T reset
    echo staged >f; git commit -qam x; git merge side; resolve; git update-ref -d MERGE_HEAD; git reset -q --soft HEAD~; git reflog expire --expire=now --all; git update-ref -d ORIG_HEAD; $T gc -q --prune=now; git checkout -m f
    git config rerere.enabled true; try $T merge side; resolve; try $T commit; git reset --hard HEAD~; try $T merge side
    git config rerere.enabled true; git config rerere.autoUpdate true; git merge side; resolve; try $T commit; git reset --hard HEAD~; try $T -c merge.conflictStyle=diff3 merge side
  `,
);

eachLine(
  "another work tree",
  cases`
    git worktree add -q .git/w side; try $T checkout side; try $T checkout -B side; try $T branch -f side; try $T branch -m side renamed
    git worktree add -q .git/w side; git -C .git/w rebase main; try $T switch side; try $T branch -D side; try $T branch -m side x; try $T branch -M clean side
    git worktree add -q .git/w more; git -C .git/w rebase --update-refs main; try $T branch -D side; try $T branch -f side; try $T switch side
    git worktree add -q .git/w side; git -C .git/w bisect start; git -C .git/w checkout --detach; try $T switch side; try $T branch -D side; show $T branch
  `,
);

eachLine(
  "an entry's flags",
  cases`
    git update-index --skip-worktree out/a; try $T checkout clean
    git update-index --skip-worktree out/a; rm out/a; try $T checkout clean
    git update-index --skip-worktree out/a; echo mine >out/a; try $T checkout clean; try $T merge clean; try $T add out/a; try $T rm out/a; try $T restore out/a; try $T reset --hard
    git update-index --skip-worktree out/a; echo mine >out/a; try $T reset --hard clean
    git update-index --skip-worktree out/a; echo mine >out/a; try $T checkout clean -- out/a; try $T commit -m x out/a
    git update-index --assume-unchanged out/a; echo mine >out/a; try $T add .; try $T commit -am x; try $T checkout clean; try $T reset --hard
    git update-index --assume-unchanged out/a; try $T checkout clean
    git update-index --assume-unchanged out/a; echo mine >out/a; try $T commit -m x out/a
    git update-index --assume-unchanged out/a; try $T reset clean
    echo n >new; git add -N new; try $T commit -m x; try $T checkout clean; try $T merge side; try $T restore new; try $T rm --cached new
    echo n >new; git add -N new; hook pre-commit :; echo 4 >f; try $T commit -m x f; try $T reset --hard
    git sparse-checkout set in; try $T merge clean; try $T reset --hard HEAD~; try $T checkout clean; try $T reset main
    git sparse-checkout set in; mkdir out; echo x >out/b; echo x >out/a; echo x >in/b; try $T add .; try $T rm out/a; show $T status -s
    git sparse-checkout set in; mkdir out; echo x >out/a; echo 4 >f; try $T commit -am x
    git sparse-checkout set --no-cone /notes; try $T merge side
    git update-index --untracked-cache --index-version 4; git status; echo x >new; echo 4 >f; try $T add f; show git status -s
  `,
);

eachLine(
  "a hook",
  cases`
    for h in pre-commit prepare-commit-msg commit-msg post-commit; do hook $h 'echo $(basename $0) $2 $3 $GIT_EDITOR $GIT_AUTHOR_NAME $GIT_AUTHOR_DATE $GIT_PREFIX; git diff --cached --name-only'; done; echo 4 >f; cd in; try $T commit -am x --author 'B <b@c>'; try $T commit --amend
    hook post-rewrite 'echo $*; cat'; try $T commit --amend -m x; try $T commit --amend -m y --no-post-rewrite
    hook prepare-commit-msg 'echo $2 $3'; hook post-merge 'echo $*'; $T merge --squash clean; $T commit; $T merge --no-commit -Xours side; $T commit
    for h in pre-merge-commit prepare-commit-msg commit-msg post-merge; do hook $h 'echo $(basename $0) $2 $GIT_EDITOR'; done; try $T merge clean
    hook post-index-change 'echo $*'; echo 4 >f; $T add f; $T reset -q; $T checkout -qf clean; rm -r .git/hooks
    hook post-checkout 'echo $*'; $T switch -c x; $T checkout clean; $T restore -S f; $T checkout --orphan y; git commit -qm y
  `,
);

eachLine(
  "a setting",
  cases`
    git config commit.cleanup scissors; try $T merge side; show cat .git/MERGE_MSG; resolve; try $T commit; try $T commit --allow-empty -m '# kept'
    git config commit.cleanup strip; try $T commit --allow-empty -m a -m '# gone'; try $T merge clean -m b -m '# gone'
    git config core.commentChar auto; try $T commit --allow-empty -e -m '#1 kept'
    git config core.commentString //; try $T merge side; show cat .git/MERGE_MSG; resolve; try $T commit
    echo draft >.git/t; git config commit.template .git/t; try $T commit --allow-empty; GIT_EDITOR='echo more >>' try $T commit --allow-empty
    m=$(printf 'caf\\351'); git config i18n.commitEncoding ISO-8859-1; try $T commit --allow-empty -m $m --author "$m <a@b>"; try $T merge clean; git reset --hard HEAD~; try $T -c i18n.commitEncoding=UTF-8 commit --amend --allow-empty --no-edit
    try $T commit --allow-empty -m $(printf 'caf\\351'); try $T -c i18n.commitEncoding=latin1 commit --allow-empty --amend --no-edit
    GIT_AUTHOR_NAME='A Jr.' try $T commit --allow-empty -m x; GIT_AUTHOR_NAME= try $T merge clean; git reset --hard; GIT_COMMITTER_NAME= try $T tag -m x v; try $T tag HEAD
    unset GIT_AUTHOR_EMAIL; EMAIL=a@b try $T -c user.useConfigOnly commit --allow-empty -m x; try $T -c user.useConfigOnly branch x
    git notes add -m note; git config notes.rewriteRef 'refs/notes/*'; try $T commit --amend -m x
    git config branch.clean.description why; try $T -c merge.log=1 -c merge.branchdesc merge clean; try $T -c merge.log merge -Xours more
    git config branch.main.mergeOptions '--no-ff --no-commit -X ours'; try $T merge ahead; git merge --abort; try $T merge --commit side
    try $T -c pull.twohead=ours merge ahead; git branch -u clean; try $T -c merge.defaultToUpstream=false merge; try $T -c merge.stat=compact merge
    try $T -c merge.default=union merge side
    printf '1\\r\\n2\\r\\n3\\r\\n4\\r\\n' >t; git add t; git commit -qm t; git switch -c x; printf '0\\r\\n' >>t; git commit -qam x; git switch main; echo '* text' >.gitattributes; printf '0\\n1\\n2\\n3\\n4\\n' >t; git add .; git commit -qm y; try $T -c merge.renormalize merge x
    git config branch.autoSetupRebase local; try $T branch --track a side; try $T switch -c b --track side; try $T branch -u main clean
    try $T -c merge.verifySignatures merge ahead; try $T -c gpg.program=false -c tag.forceSignAnnotated tag -m x v; try $T -c tag.forceSignAnnotated tag -am x w
    rm .git/index; try $T -c feature.manyFiles add f; echo 4 >g; try $T -c core.ignoreStat add g
    cd in; GIT_INDEX_FILE=.git/other try $T add a; GIT_INDEX_FILE=.git/other show git ls-files
    GIT_ICASE_PATHSPECS=1 show $T ls-files F; GIT_GLOB_PATHSPECS=1 show $T ls-files '*a'; GIT_NOGLOB_PATHSPECS=1 show $T ls-files '*' ':(glob)g*'
    echo '* eol=crlf' >.gitattributes; git add .; git commit -qm a; git reset --hard HEAD~; rm f g; try $T -c attr.tree=ORIG_HEAD restore f; GIT_ATTR_SOURCE=ORIG_HEAD try $T restore g; GIT_ATTR_SOURCE=nope try $T restore notes f
    git init -q empty; echo x >new; try $T -c add.ignoreErrors add .
    git clone -q . sub; git config -f .gitmodules submodule.s.path sub; git add .; git commit -qm s; git -C sub commit --allow-empty -m x; git config -f .gitmodules submodule.s.ignore all; show $T status -s; try $T add .; show git ls-files -s sub; try $T add -f sub
    echo 4 >f; git stash; show $T -c status.showStash status --porcelain=v2; show $T -c status.showStash -c advice.statusHints=false status
    git config branch.main.mergeOptions --no-ff; try $T pull . clean; try $T -c pull.ff=only pull . clean; try $T pull . ahead; rm .git/FETCH_HEAD
    git config branch.main.remote .; git config branch.main.merge refs/heads/a; git config --add branch.main.merge refs/heads/b; try $T -c branch.autoSetupMerge=inherit branch x main
    git config filter.x.clean 'tr a-z A-Z'; git config filter.x.required true; echo 'x filter=x' >.gitattributes; echo a >x; try $T add x
    git replace --graft side main; try $T merge side
  `,
);
