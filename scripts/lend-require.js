// undici and pg are CommonJS, and `require` Node's modules. In an ES module bundle esbuild turns each such call into
// one that throws, unless there is a global `require`. So our builds for Node provide one before they load either.

/** Is copied into the output as text. Anywhere but in such a bundle, it does nothing. */
function lendRequire() {
  try {
    require("node:os");
  } catch (error) {
    // A module that is not bundled has no `require` at all, and the library has its own.
    if (error instanceof ReferenceError) return;
    globalThis.require ??= (name) => {
      const builtIn = process.getBuiltinModule(name);
      if (builtIn) return builtIn;
      throw Object.assign(new Error(`Cannot find module '${name}'`), { code: "MODULE_NOT_FOUND" });
    };
  }
}

export const lendingRequire = {
  name: "lending-require",
  renderChunk(code) {
    const lent = code.replace(/await import\("(?:undici|pg)"\)/g, "(lendRequire(), $&)");
    return lent === code ? null : `${lent}\n${lendRequire}\n`;
  },
};
