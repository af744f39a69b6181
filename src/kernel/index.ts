// The hot loops, in AssemblyScript. The kernel allocates nothing: every address that it works on
// comes from src/bloom/kernel.ts, which also documents these exports.
export { setRows, setFilter } from './state';
export { setDialect, setHeader, scan, scannedTo, scannedClass, rememberClass } from './scan';
export { digest, add, probe, positions, sample } from './filter';
