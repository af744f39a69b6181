/** How `lookup` prints an answer. */
import { csvRecord } from '../../base/csv';
import { compareClasses, escapeField } from '../../base/text';
import type { Classes } from '../../sets/key-set';

/** A line is `opening`, the key as `spell` writes it, and `ending`. */
export interface AnswerForm {
  opening: string;
  spell(key: string): string;
  ending(classes: Classes): string;
  /** Whether a key must be UTF-8, and a quote in it be escaped. */
  isJson?: boolean;
}

/** KEY <TAB> CLASS,CLASS */
export const AS_TEXT: AnswerForm = {
  opening: '',
  spell: escapeField,
  ending: (classes) => `\t${escapeField(csvRecord(classes.toSorted(compareClasses)))}\n`,
};

export const AS_JSON: AnswerForm = {
  opening: '{"key":"',
  spell: (key) => JSON.stringify(key).slice(1, -1),
  ending: (classes) => `","classes":${JSON.stringify(classes.toSorted(compareClasses))}}\n`,
  isJson: true,
};

/** Ends `lookup --any` at the first key that has a class. */
export class MemberFound extends Error {}

export const AS_STATUS: AnswerForm = {
  opening: '',
  spell: () => '',
  ending(classes) {
    if (classes.length > 0) throw new MemberFound();
    return '';
  },
};

export function answerLine(form: AnswerForm, key: string, classes: Classes): string {
  return form.opening + form.spell(key) + form.ending(classes);
}
