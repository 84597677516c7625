// Puts the licence into the package in the current directory, before npm packs that.
import { copyFileSync } from "node:fs";

copyFileSync(new URL("../LICENSE", import.meta.url), "LICENSE");
