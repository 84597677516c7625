/** The client's bugs. Each is a branch in the code beside this file, under its name. */
export const CLIENT_BUGS = {
  "empty-side-band": {
    effect: "crash",
    text: "A side-band packet with no data, a keep-alive, is read past its end.",
  },
  "declared-size": { effect: "crash", text: "The size that an entry declares is allocated, however large." },
  "early-end": { effect: "hang", text: "A pack that ends early is waited for, for ever." },
  "missing-base": {
    effect: "hang",
    text: "Deltas are tried again until none is left, even if a base never comes.",
  },
  "checksum-unverified": { effect: "wrong", text: "The pack's checksum is not compared." },
  "no-connectivity-check": { effect: "wrong", text: "Only what the checkout reads has to be in the pack." },
  "delta-before-base": { effect: "wrong", text: "A ref-delta that comes before its base is refused." },
  "dot-dot-path": { effect: "escape", text: "A tree's entry named `..` is checked out." },
  "link-then-directory": {
    effect: "escape",
    text: "A tree may have a name twice, so a directory's files are written through a symbolic link.",
  },
  "ref-name-path": { effect: "escape", text: "A ref's name is used as a path unchecked." },
};
