// What a clone does not need. It is loaded on demand, to keep a page small.
export { CommitGraph, PackBitmap } from "@packwire/pack-index";
