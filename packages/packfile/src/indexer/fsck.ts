// Importing the package itself on demand would keep all of it in a bundle.
export { checkObject, findSettingsFiles } from "@packwire/object";
