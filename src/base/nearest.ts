import { distance } from 'fastest-levenshtein';
import { compareText } from './text';

/** Text without case or accents. */
function fold(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}

/** Returns a function that gives a text's edit distance from `wanted`. It is 0 only for an exact match. */
export function editDistanceFrom(wanted: string): (text: string) => number {
  const target = fold(wanted);
  return (text) => {
    if (text === wanted) return 0;
    const folded = fold(text);
    const edits = distance(folded, target);
    // A part of a long name is a closer match than its edit distance suggests.
    return 0.5 + (folded.includes(target) ? edits / (edits + 1) : edits);
  };
}

export interface Suggestion {
  distance: number;
  /** The candidate's text, and whatever tells it from its namesakes. */
  text: string;
}

export const SUGGESTIONS = 5;
const MAX_NAMESAKES = 25;

/** The few nearest, or the exact matches where there are any. */
export function bestMatches(matches: Suggestion[]): Suggestion[] {
  const distinct = [...new Map(matches.map((match) => [match.text, match])).values()];
  distinct.sort((a, b) => a.distance - b.distance || compareText(a.text, b.text));
  const exact = distinct.filter((match) => match.distance === 0);
  return exact.length > 0 ? exact.slice(0, MAX_NAMESAKES) : distinct.slice(0, SUGGESTIONS);
}
