// What few revisions need. It is loaded on demand, to keep a page small.
export { openStore } from "@packwire/store";
