// The forge's pages. Hono's `html` escapes every value that is put into it, and `link` every part of an address.
import { readFileSync } from "node:fs";
import { html } from "hono/html";

export const style = readFileSync(new URL("style.css", import.meta.url), "utf8");

export const link = (page, { name, ...query }) =>
  `/${encodeURIComponent(name)}/${page}?${new URLSearchParams(query)}`;

export const shortName = (rev = "") => rev.replace(/^refs\/heads\//, "");

const isSubmodule = ({ mode }) => mode === 0o160000;
const isDirectory = ({ mode }) => mode === 0o40000;
const subject = ({ message }) => message.split("\n", 1)[0];
const day = ({ time }) => new Date(time * 1000).toJSON()?.slice(0, 10);

const layout = (title, body) => html`<!doctype html>
  <html lang="en"><meta charset="utf-8"><title>${title}</title><link rel="stylesheet" href="/style.css">
  <header><a href="/">Forge</a></header><main>${body}</main></html>`;

function about(at, tabs, body) {
  const { name, rev, path } = at;
  return layout(
    path || name,
    html`<h1><a href="${link("tree", { name, rev })}">${name}</a> ${path && `/ ${path}`} <small>${shortName(rev)}</small></h1>
    <nav>${tabs.map((tab) => html`<a href="${link(tab, at)}">${tab}</a>`)}</nav>${body}`,
  );
}

const commitRow = ({ name }, commit) => html`<tr>
  <td><a class="id" href="${link("tree", { name, rev: commit.id })}">${commit.id.slice(0, 8)}</a></td>
  <td class="wide">${subject(commit)}</td><td>${commit.author.name}</td><td>${day(commit.author)}</td></tr>`;

export const failure = (text) => layout("Failed", html`<pre class="notice bad" role="alert">${text}</pre>`);

export const home = (names) =>
  layout(
    "Forge",
    html`<h1>Repositories</h1>
    <table>${names.map((name) => html`<tr><td><a href="${link("tree", { name })}">${name}</a></td></tr>`)}</table>
    <p>To add one, push to <code>/&lt;name&gt;.git</code> on this server.</p>`,
  );

export function tree(at, entries, branches) {
  const sorted = entries.toSorted((a, b) => isDirectory(b) - isDirectory(a) || (a.path < b.path ? -1 : 1));
  function nameOf(entry) {
    const [name, page] = [entry.path.split("/").at(-1), isDirectory(entry) ? "tree" : "file"];
    if (isSubmodule(entry)) return `${name} (submodule)`;
    return html`<a href="${link(page, { ...at, path: entry.path })}">${name}${isDirectory(entry) && "/"}</a>`;
  }
  const entryRow = (entry) => html`<tr><td>${nameOf(entry)}</td>
    <td class="wide">${subject(entry.commit)}</td><td>${day(entry.commit.author)}</td></tr>`;
  const branchRow = ({ rev, ahead, behind }) => html`<tr>
    <td><a href="${link("tree", { name: at.name, rev })}">${shortName(rev)}</a></td>
    <td class="wide">${ahead} ahead, ${behind} behind</td>
    <td>${ahead > 0 && html`<a href="${link("compare", { name: at.name, rev })}">compare</a>`}</td></tr>`;
  return about(
    at,
    at.path ? [] : ["history", "archive"],
    html`<table id="entries">${sorted.map(entryRow)}</table>
    <h2>Branches</h2><table id="branches">${branches.map(branchRow)}</table>`,
  );
}

const FILE_TABS = ["file", "blame", "history"];
const lineCells = (number, text) => html`<td class="number">${number}</td><td class="code">${text}</td>`;

export function file(at, text) {
  if (text === undefined)
    return about(at, FILE_TABS, html`<p class="notice">It is binary, or too large to show.</p>`);
  const lines = text.replace(/\n$/, "").split("\n");
  return about(
    at,
    FILE_TABS,
    html`<table>${lines.map((line, index) => html`<tr>${lineCells(index + 1, line)}</tr>`)}</table>`,
  );
}

export function blame(at, hunks) {
  const rows = ({ id, commit, author, line, lines }) =>
    lines.map(
      (text, index) => html`<tr class="${index === 0 ? "first" : ""}">
        <td>${index === 0 && html`<span class="id">${id.slice(0, 8)}</span> ${author.name}`}</td>
        <td>${index === 0 && subject(commit).slice(0, 40)}</td>${lineCells(line + index, text)}</tr>`,
    );
  return about(
    at,
    FILE_TABS,
    html`<table>${hunks.toSorted((a, b) => a.line - b.line).flatMap(rows)}</table>`,
  );
}

export const history = (at, commits, next) =>
  about(
    at,
    at.path ? FILE_TABS : [],
    html`<table id="commits">${commits.map((commit) => commitRow(at, commit))}</table>
    ${next && html`<nav><a href="${link("history", { ...at, skip: next })}">older</a></nav>`}`,
  );

const diff = ({ path, from, binary, tooLarge, hunks }) => html`<table class="diff">
  <caption>${from && `${from} → `}${path}${binary && " (binary)"}${tooLarge && " (too large to show)"}</caption>
  ${hunks.map(
    ({ heading, lines }) => html`<tr class="heading"><td colspan="3">… ${heading}</td></tr>
    ${lines.map((line) => html`<tr class="${line.kind}"><td class="number">${line.oldNumber}</td>${lineCells(line.newNumber, line.text)}</tr>`)}`,
  )}</table>`;

function mergeBox(at, { base, head, preview }) {
  if (preview.status === "up-to-date") return html`<p class="notice">${base} has all of this.</p>`;
  if (!preview.ok)
    return html`<div class="notice bad">This cannot be merged into ${base}.
      <ul>${preview.conflicts.map(({ path, kinds }) => html`<li>${path}: ${kinds.join(", ")}</li>`)}</ul></div>`;
  const fields = Object.entries({ base, head, rev: at.rev });
  return html`<form class="notice" method="post" action="${link("merge", { name: at.name })}">
    <span class="wide">This merges cleanly into <b>${base}</b>.</span>
    ${fields.map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
    <select name="method" aria-label="Method">
      ${["merge-commit", "squash", "rebase", "fast-forward"].map((method) => html`<option>${method}</option>`)}
    </select><button>Merge</button></form>`;
}

export const comparison = (at, found) =>
  about(
    at,
    [],
    html`${mergeBox(at, found)}<table id="commits">${found.commits.map((commit) => commitRow(at, commit))}</table>
    ${found.files.map(diff)}${found.hidden > 0 && html`<p>And ${found.hidden} more files.</p>`}`,
  );
