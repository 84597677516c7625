// Loaded on demand, apart from the encoders, which bring the compressor.
export { decodeLooseObject, readLooseHeader, streamLooseContent } from "@packwire/object";
