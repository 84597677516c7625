#!/usr/bin/env node
// Git runs this for a URL that starts with `packwire::`.
process.argv.splice(2, 0, "remote-helper");
require("../dist/main.js");
