postMessage((await Bun.file(`${import.meta.dir}/../package.json`).json()).version);
