// Loaded before packwire, with `node --require`. Just before the INTERRUPT_AT-th time that it renames or removes a file,
// it is killed, or else stands still while INTERRUPT_WITH runs in a shell. INTERRUPT_NOTE is a file that says it happened.
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");

const { INTERRUPT_AT, INTERRUPT_WITH, INTERRUPT_NOTE, PATH, HOME } = process.env;
let count = 0;

for (const name of ["renameSync", "unlinkSync"]) {
  const original = fs[name];
  fs[name] = (...args) => {
    if (fs.existsSync(args[0]) && ++count === Number(INTERRUPT_AT)) {
      if (INTERRUPT_NOTE) fs.writeFileSync(INTERRUPT_NOTE, `${name} ${args.join(" ")}`);
      if (!INTERRUPT_WITH) process.kill(process.pid, "SIGKILL");
      spawnSync("sh", ["-c", INTERRUPT_WITH], { env: { PATH, HOME, GIT_CONFIG_NOSYSTEM: "1" } });
    }
    return original(...args);
  };
}
