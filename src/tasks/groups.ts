/** What a query makes of the rows of each key. */
import { toggle, type Values } from '../base/flags';
import { detached, NULL } from '../base/text';
import { stdout } from '../base/writer';
import { Decimal } from '../table/numbers';
import { eachGroup, withoutAddedTab } from '../streaming/stdin';

export function keepFirst(): void {
  eachGroup((key) => {
    let done = false;
    return {
      add(rest) {
        if (!done) stdout.line(withoutAddedTab(`${key}\t${rest}`));
        done = true;
      },
    };
  });
}

const DECIMALS = 6;
const REMEMBERED = 10_000;

/** With either flag, lines are KEY, ITEM, NUMBER, sorted on all three. */
export const MEAN_FLAGS = {
  once: toggle("Take only each item's first number"),
  'count-items': toggle('Take every number, and emit how many items had one'),
};

export function takeMeans(flags: Values<typeof MEAN_FLAGS>): void {
  const parsed = new Map<string, Decimal>();
  const parse = (text: string): Decimal => {
    let number = parsed.get(text);
    if (number) return number;
    number = Decimal.parse(text);
    if (parsed.size < REMEMBERED) parsed.set(detached(text), number);
    return number;
  };

  const hasItems = flags.once || flags['count-items'];

  eachGroup((key) => {
    let [total, numbers, items, lastItem] = [Decimal.ZERO, 0, 0, ''];
    return {
      add(line) {
        const rest = withoutAddedTab(line);
        const item = hasItems ? rest.slice(0, rest.indexOf('\t') + 1) : '';
        const number = rest.slice(item.length);
        if (number === NULL || (flags.once && item === lastItem)) return;
        if (item !== lastItem && item !== `${NULL}\t`) items++;
        lastItem = item;
        total = total.plus(parse(number));
        numbers++;
      },
      end() {
        if (numbers === 0) return;
        const mean = total.divide(numbers, DECIMALS).toString();
        stdout.line(`${key}\t${flags['count-items'] ? items : numbers}\t${mean}`);
      },
    };
  });
}
