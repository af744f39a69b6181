export { setLayer, probeLayer, insert, undoInsert } from './layer';
export { hashLines, copyLines } from './lines';
