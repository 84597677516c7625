export type ProtocolVersion = 0 | 1 | 2;

/** What the protocol documents say of one capability. */
export interface CapabilityRule {
  /** Whether it takes `=value`. A value that is given is never empty. */
  readonly value: "required" | "forbidden" | "optional";
  readonly repeatable?: boolean;
  /** A better capability for the same purpose. A request holds only one of the two. */
  readonly supersededBy?: string;
  /** A request that holds this one must hold that one too. */
  readonly requires?: string;
  /** For a v2 command: the features that its value may list. */
  readonly features?: readonly string[];
}

const FLAG: CapabilityRule = { value: "forbidden" };
const VALUE: CapabilityRule = { value: "required" };
const VALUES: CapabilityRule = { value: "required", repeatable: true };

/** gitprotocol-capabilities(5). */
const V0: Readonly<Record<string, CapabilityRule>> = {
  agent: VALUE,
  "allow-reachable-sha1-in-want": FLAG,
  "allow-tip-sha1-in-want": FLAG,
  atomic: FLAG,
  "deepen-not": FLAG,
  "deepen-relative": FLAG,
  "deepen-since": FLAG,
  "delete-refs": FLAG,
  filter: FLAG,
  "include-tag": FLAG,
  multi_ack: { value: "forbidden", supersededBy: "multi_ack_detailed" },
  multi_ack_detailed: FLAG,
  "no-done": { value: "forbidden", requires: "multi_ack_detailed" },
  "no-progress": FLAG,
  "no-thin": FLAG,
  "object-format": VALUES,
  "ofs-delta": FLAG,
  "push-cert": VALUE,
  "push-options": FLAG,
  quiet: FLAG,
  "report-status": { value: "forbidden", supersededBy: "report-status-v2" },
  "report-status-v2": FLAG,
  "session-id": VALUE,
  shallow: FLAG,
  "side-band": { value: "forbidden", supersededBy: "side-band-64k" },
  "side-band-64k": FLAG,
  symref: VALUES,
  "thin-pack": FLAG,
};

/** gitprotocol-v2(5). */
const V2: Readonly<Record<string, CapabilityRule>> = {
  agent: VALUE,
  "bundle-uri": { value: "optional", features: [] },
  fetch: {
    value: "optional",
    features: ["shallow", "filter", "ref-in-want", "sideband-all", "packfile-uris", "wait-for-done"],
  },
  "ls-refs": { value: "optional", features: ["unborn"] },
  "object-format": VALUE,
  "object-info": { value: "optional", features: ["size", "type"] },
  "promisor-remote": VALUE,
  // Bare in an advertisement, and once with a value for each option in a request.
  "server-option": { value: "optional", repeatable: true },
  "session-id": VALUE,
};

/** The rule for a capability, or undefined if the protocol documents do not know it. */
export function capabilityRule(name: string, version: ProtocolVersion): CapabilityRule | undefined {
  const rules = version === 2 ? V2 : V0;
  return Object.hasOwn(rules, name) ? rules[name] : undefined;
}
