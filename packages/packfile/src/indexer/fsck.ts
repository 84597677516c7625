// Importing the package itself on demand would keep all of it in a bundle.
export { checkObject } from "@packwire/object";
export { findSettingsFiles } from "@packwire/object/internal";
