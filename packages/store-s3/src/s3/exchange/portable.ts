import { type Exchange, exchangeBy } from "./exchange.ts";

export const exchange: Exchange = /* @__PURE__ */ exchangeBy((url, init) => fetch(url, init));
