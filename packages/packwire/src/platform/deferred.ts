// A page seldom has settings. This is loaded on demand, to keep it small.
export { httpSettings } from "@packwire/transport-http";
