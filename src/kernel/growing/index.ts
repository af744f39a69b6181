export { setLayer, strikeHeld, admit, retract } from './layer';
export { hashLines, copyLines } from './lines';
