// Measures the fuzzer on the bugs of test/planted, one at a time and all with the same settings.
// Names narrow it to those bugs or controls, and `--seed` and `--time` change the settings.

import { parseArgs } from "node:util";
import { CLIENT_BUGS } from "../test/planted/client/bugs.js";
import { client, hunt, server } from "../test/planted/hunt.js";
import { useReferenceGit } from "../test/planted/reference.js";
import { SERVER_BUGS } from "../test/planted/server/bugs.js";

const GOAL = 27;

const { values, positionals } = parseArgs({
  options: { seed: { type: "string", default: "1" }, time: { type: "string", default: "60" } },
  allowPositionals: true,
});
const settings = { seed: values.seed, runs: 1_000_000, time: values.time };

const controls = {
  "sound-http": server({ over: "http" }),
  "sound-git": server({ over: "git" }),
  "sound-client": client("none"),
};
const bugs = [
  ...Object.entries(SERVER_BUGS).map(([name, bug]) => [name, server(bug), controls[`sound-${bug.over}`]]),
  ...Object.keys(CLIENT_BUGS).map((name) => [name, client(name), controls["sound-client"]]),
];
const unknown = positionals.find((given) => !controls[given] && !bugs.some(([name]) => name === given));
if (unknown) throw new Error(`no bug is called ${unknown}`);
const isChosen = ([name]) => positionals.length === 0 || positionals.includes(name);

function show(name, verdict, { seconds, exchanges, finding }) {
  const figures = `${seconds.toFixed(1).padStart(5)} s ${String(exchanges).padStart(5)} exchanges`;
  const detail = finding ? JSON.stringify(`${finding.kind}: ${finding.detail}`.slice(0, 160)) : "";
  console.log(`${name.padEnd(22)} ${verdict.padEnd(6)} ${figures}  ${detail}`);
}

console.log(`${useReferenceGit()}, seed ${settings.seed}, ${settings.time} s each`);
const chosen = bugs.filter(isChosen);
let found = 0;
for (const [name, subject, sound] of chosen) {
  const result = await hunt(subject, sound, settings);
  show(name, result.isFound ? "found" : "MISSED", result);
  if (result.isFound) found++;
}
for (const [name, sound] of Object.entries(controls).filter(isChosen)) {
  const result = await hunt(sound, sound, settings);
  show(name, result.finding ? "ALARM" : "clean", result);
  if (result.finding) process.exitCode = 1;
}
console.log(`${found} of ${chosen.length} found`);
if (found < (chosen.length === bugs.length ? GOAL : chosen.length)) process.exitCode = 1;
