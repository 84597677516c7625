export { formatPatchNumstat, formatPatchStat, formatPatchSummary } from "../changes/patch-lists.ts";
export { mailPrefixes } from "../mail/format-mailbox.ts";
export {
  addHeader,
  configuredHeaders,
  parsePerson,
  refuseMailSettings,
  type SeriesOptions,
} from "../mail/options.ts";
export { formatSeries, MAIL_WIDTH } from "../mail/series.ts";
