import { type Capability, CapabilityList, toCapability } from "./list.ts";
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

/** A client's `agent` or `session-id` is its own, but its hash has to be one of the server's. */
export function isOffered(advertised: CapabilityList, { name, value }: Capability): boolean {
  return advertised.supports(name, name === "object-format" ? value : undefined);
}
