import { existsSync } from "node:fs";
import { delimiter } from "node:path";
import { chromium } from "playwright-core";
import { bundleForBrowser } from "../../scripts/bundle.js";
import { listen } from "./http-backend.js";

export const CHROMIUM =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .flatMap((directory) =>
      ["chromium", "chromium-browser", "google-chrome"].map((name) => `${directory}/${name}`),
    )
    .find(existsSync);

export const launchBrowser = () => chromium.launch({ executablePath: CHROMIUM });

/** Serves an empty page, in which `load()` gives this module, bundled. `other` gets any other request. */
export async function servePage(code, other = (_, response) => response.writeHead(404).end()) {
  const chunks = await bundleForBrowser(code);
  return listen((request, response) => {
    const chunk = chunks.find(({ fileName }) => request.url === `/${fileName}`);
    if (chunk) response.writeHead(200, { "content-type": "text/javascript" }).end(chunk.code);
    else if (request.url === "/")
      response
        .writeHead(200, { "content-type": "text/html" })
        .end('<!doctype html><script>load = () => import("/entry.js")</script>');
    else other(request, response);
  });
}
