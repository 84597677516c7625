// What a clone does not need. It is loaded on demand, to keep a page small.
export { encodeLooseObject, encodeLooseStream } from "@packwire/object";
export { CommitGraph, encodeReverseIndex, MultiPackIndex, PackBitmap } from "@packwire/pack-index";
