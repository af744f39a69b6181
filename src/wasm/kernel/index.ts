// The hot loops, in AssemblyScript. The kernel allocates nothing: every address that it works on
// comes from src/wasm/memory.ts, which also documents these exports. Each folder's index.ts adds its own.
export { setRows, setFilter } from './state';
export { setDialect, setSuspects, scan, scannedTo, scannedClass } from './table/scan';
export { rememberClass, forgetClasses } from './table/scan';
export { setKeyForm } from './table/keys';
export { digest, add, probe, positions, sample } from './bloom/filter';
export { xxh64 } from './hashes';
export { escape, unescape } from './escape';
