import { GitError, quote } from "@packwire/bytes";
import { type Capability, CapabilityList, findFault, toCapability } from "./list.ts";
import { capabilityRule } from "./rules.ts";

/**
 * Picks what to request: those of `wanted` that were advertised, in the order wanted. Of two that exclude
 * each other only the better stays, and one whose prerequisite is missing goes.
 */
export function selectCapabilities(
  advertised: CapabilityList,
  wanted: Iterable<Capability | string>,
): CapabilityList {
  const offered = Array.from(wanted, toCapability).filter((capability) => isOffered(advertised, capability));
  const names = new Set(offered.map(({ name }) => name));
  const { version } = advertised;
  return new CapabilityList(
    version,
    offered.filter(({ name }) => {
      const { supersededBy, requires } = capabilityRule(name, version) ?? {};
      return !(supersededBy && names.has(supersededBy)) && !(requires && !names.has(requires));
    }),
  );
}

/** Throws `protocol` if a request breaks a rule, or asks for a known capability that was not advertised. */
export function checkRequest(requested: CapabilityList, advertised: CapabilityList): void {
  const seen = new Set<string>();
  for (const capability of requested) {
    const { name } = capability;
    const rule = capabilityRule(name, requested.version);
    if (!rule) continue;
    let fault = findFault(capability, requested.version);
    if (!isOffered(advertised, capability)) fault ??= "was not advertised";
    if (seen.has(name) && !rule.repeatable) fault ??= "cannot be repeated";
    if (rule.supersededBy && requested.supports(rule.supersededBy)) fault ??= `excludes ${rule.supersededBy}`;
    if (rule.requires && !requested.supports(rule.requires)) fault ??= `needs ${rule.requires}`;
    if (fault) throw new GitError("protocol", `the requested capability ${quote(name)} ${fault}`);
    seen.add(name);
  }
}

/** A client's `agent` or `session-id` is its own, but its hash has to be one of the server's. */
function isOffered(advertised: CapabilityList, { name, value }: Capability): boolean {
  return advertised.supports(name, name === "object-format" ? value : undefined);
}
