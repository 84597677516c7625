/**
 * A Git server opens by listing what it can do, and the client answers with what it wants of that. In v0 and
 * v1 the list is one string of `name` or `name=value` words; in v2 it is a line each, and a command's value
 * lists its features.
 */
export { type Capability, CapabilityList } from "./list.ts";
export { checkRequest } from "./request-check.ts";
export { type CapabilityRule, capabilityRule, type ProtocolVersion } from "./rules.ts";
export { selectCapabilities } from "./select.ts";
