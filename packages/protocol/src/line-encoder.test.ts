import { collectBytes } from "@packwire/bytes";
import { hashAlgorithms, zeroId } from "@packwire/oid";
import { encodePackets } from "@packwire/pktline";
import { anyMessages } from "@packwire/testkit";
import { expect, test } from "vitest";
import { expectBytes, expectFailure, forAll, toArray } from "../../../test/support/properties.ts";
import { encodeAdvertisement, streamAdvertisement } from "./advertisement-encoder.ts";
import { encodeLsRefsResponse, streamLsRefsResponse } from "./v2/response-encoders.ts";

async function* inBatches(refs, size = 2) {
  yield [];
  for (let start = 0; start < refs.length; start += size) yield refs.slice(start, start + size);
}

test.each(hashAlgorithms)("refs that come in batches are encoded as a whole list is (%s)", async (hash) => {
  const { Advertisement, LsRefsResponse } = anyMessages(hash);
  await forAll(
    Advertisement.filter(({ version }) => version < 2),
    LsRefsResponse,
    async (advertisement, refs) => {
      expectBytes(
        await collectBytes(streamAdvertisement(advertisement, inBatches(advertisement.refs))),
        encodePackets(encodeAdvertisement(advertisement)),
      );
      expectBytes(
        await collectBytes(streamLsRefsResponse(inBatches(refs))),
        encodePackets(encodeLsRefsResponse(refs)),
      );
    },
  );
});

test("a long list comes in chunks, and a name that does not fit a line is refused", async () => {
  const id = zeroId("sha1");
  const refs = Array.from({ length: 3000 }, (_, number) => ({ id, name: `refs/heads/${number}` }));
  const chunks = await toArray(streamLsRefsResponse(inBatches(refs, 100)));
  expect(chunks.length).toBeGreaterThan(2);
  expectBytes(Buffer.concat(chunks), encodePackets(encodeLsRefsResponse(refs)));
  const encode = (name) => () => collectBytes(streamLsRefsResponse(inBatches([{ id, name }])));
  await expectFailure(encode("x".repeat(65_475)), "limit-exceeded");
  await expectFailure(encode("a\nb"), "invalid-argument");
});
