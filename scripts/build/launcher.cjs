#!/usr/bin/env node
// The command: runs the chunks that stand beside it, through V8's code cache, each only once it is needed.
const { readFileSync } = require("node:fs");
const { Script } = require("node:vm");

/** Node has loaded these before any program starts, so there is nothing to put off. */
const PRELOADED = ["node:buffer", "node:events", "node:fs", "node:path", "node:process", "node:url", "node:util"];
const chunks = new Map();

function load(name) {
  if (chunks.has(name)) return chunks.get(name).module.exports;
  const filename = `${__dirname}/chunks/${name}.js`;
  const source = readFileSync(filename);
  const script = new Script(source.toString(), { filename, cachedData: readCache(`${filename}.cache`, source) });
  const module = { exports: {} };
  chunks.set(name, { filename, source, script, module });
  script.runInThisContext()(module, name === "main" ? requireLazily : require, __dirname);
  return module.exports;
}

/** A stand-in that loads its module when a property is first read, and from then on inherits from it. */
function requireLazily(id) {
  if (PRELOADED.includes(id)) return require(id);
  const [kind, chunk, specifier] = id.split(":");
  const get = (_target, key) => {
    const real = kind === "chunk" ? load(chunk)[specifier] : require(id);
    Object.setPrototypeOf(standIn, real);
    return real[key];
  };
  const standIn = Object.create(new Proxy({}, { get }));
  return standIn;
}

/**
 * V8 checks only the length of the source, and runs damaged bytecode. So a cache holds the name of its Node, its whole
 * source, and the bytecode twice: comparing bytes costs less than loading any of Node's checksums.
 */
function cacheParts(source, bytecode) {
  return [Buffer.from(`${process.version} ${process.versions.v8} ${process.arch}\n`), source, bytecode, bytecode];
}

function readCache(path, source) {
  let cache;
  try {
    cache = readFileSync(path);
  } catch {
    return undefined;
  }
  const start = cache.indexOf("\n") + 1 + source.length;
  const bytecode = cache.subarray(start, (start + cache.length) / 2);
  let end = 0;
  for (const part of cacheParts(source, bytecode)) {
    if (!part.equals(cache.subarray(end, end + part.length))) return undefined;
    end += part.length;
  }
  return end === cache.length && bytecode.length > 0 ? bytecode : undefined;
}

module.exports = { chunks, cacheParts };
load("main");
