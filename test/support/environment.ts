/** As it was before the tests cleared it. npm needs it to find its cache and its registry. */
export const USER_ENVIRONMENT = { ...process.env };
