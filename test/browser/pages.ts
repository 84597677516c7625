import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { CHROMIUM, launchBrowser } from "../support/browser.js";
import { available } from "../support/daemons.ts";

export const hasChromium = available("Chromium", CHROMIUM);

/** A browser for the test file. Returns a function that opens a page with storage of its own. */
export function usePages() {
  const shared = {};
  beforeAll(async () => {
    if (hasChromium) shared.browser = await launchBrowser();
  });
  afterAll(() => shared.browser?.close());
  return async (url) => {
    const page = await (
      await shared.browser.newContext({ viewport: { width: 1200, height: 900 } })
    ).newPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    onTestFinished(() =>
      page
        .context()
        .close()
        .then(() => expect(errors).toEqual([])),
    );
    await page.goto(url);
    return page;
  };
}
