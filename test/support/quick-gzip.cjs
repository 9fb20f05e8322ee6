// Preloaded into builds and publishers. Their archives stay valid, but are made without the many
// seconds that it takes to compress an executable well.

function hurryBun() {
  const { gzipSync } = Bun;
  Bun.gzipSync = (bytes, options) => gzipSync(bytes, { ...options, level: 0 });
}

/** What npm packs also goes through the registry, where no compression at all would be slower. */
function hurryNode() {
  const zlib = require("node:zlib");
  const { Gzip } = zlib;
  // npm calls this with `new`, so it cannot be an arrow function.
  function quickGzip(options) {
    return new Gzip({ ...options, level: 1 });
  }
  for (const name of ["Gzip", "createGzip"])
    Object.defineProperty(zlib, name, { value: quickGzip });
}

if (typeof Bun === "undefined") hurryNode();
else hurryBun();
