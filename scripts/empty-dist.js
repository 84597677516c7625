// Leaves an empty `dist/` for the tarballs. npm does not make the directory that it packs into.
import { mkdirSync, rmSync } from "node:fs";

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
