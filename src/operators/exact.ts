import type { FilterSpec } from '../bloom/format';
import { NOTE } from '../base/text';

/** Under a class, each mapper's summary sorts before the keys. */
export const [SUMMARY, KEY] = ['0', '1'];
/** Whether the row that brought a key is of the class, or of another. */
export const [MEMBER, STRANGER] = ['member', 'stranger'];
/** Starts a note of `CLASS <TAB> KEY`, for a key that is in other classes as well. */
export const SHARED_NOTE = `${NOTE}shared\t`;

export interface Summary {
  first: FilterSpec;
  /** The level to be built. An odd one takes strangers, and an even one members. */
  level: number;
  bystanders: number;
}
