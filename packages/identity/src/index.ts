/**
 * Commits, tags and reflogs say who did something and when, as `Name <email> 1700000000 +0530`: seconds since 1970,
 * and the zone of that person's clock. This package has that line, and the dates that git reads and prints.
 */
export { localMoment, parseDate } from "./date.ts";
export { formatDate } from "./date-format.ts";
export {
  formatIdentity,
  formatZone,
  type Identity,
  type Moment,
  parseIdentity,
  zoneOffset,
} from "./identity.ts";
export { parseAuthorDate, parseExpiry, parseLooseDate } from "./loose-date.ts";
