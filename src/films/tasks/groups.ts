/** What a query makes of the rows of each key. */
import { toggle, type Values } from '../../base/flags';
import { detached, NULL } from '../../base/text';
import { stdout } from '../../base/writer';
import { Decimal } from '../../inputs/rows/numbers';
import { eachGroup, withoutAddedTab } from '../../streaming/stdin';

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

/** With `--once`, lines are KEY, ITEM, NUMBER, sorted on all three, and an item counts once. */
export const MEAN_FLAGS = { once: toggle() };

export function takeMeans(flags: Values<typeof MEAN_FLAGS>): void {
  const parsed = new Map<string, Decimal>();
  const parse = (text: string): Decimal => {
    let number = parsed.get(text);
    if (number) return number;
    number = Decimal.parse(text);
    if (parsed.size < REMEMBERED) parsed.set(detached(text), number);
    return number;
  };

  eachGroup((key) => {
    let [total, count, lastItem] = [Decimal.ZERO, 0, ''];
    return {
      add(line) {
        const rest = withoutAddedTab(line);
        const item = flags.once ? rest.slice(0, rest.indexOf('\t') + 1) : '';
        const number = rest.slice(item.length);
        if (number === NULL || (flags.once && item === lastItem)) return;
        lastItem = item;
        total = total.plus(parse(number));
        count++;
      },
      end() {
        if (count > 0) stdout.line(`${key}\t${count}\t${total.divide(count, DECIMALS).toString()}`);
      },
    };
  });
}
