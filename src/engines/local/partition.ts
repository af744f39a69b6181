import { closeSync, openSync } from 'node:fs';
import { LF, unifyLineEnds } from '../../base/lines';
import { Writer } from '../../base/writer';

const TAB = 9;
const PAGE_BYTES = 65536;
/** Up to this length, copying a line byte by byte beats calling into Buffer. */
const SHORT_LINE = 128;

/** The lines bound for one reducer. */
class Partition {
  readonly page = Buffer.allocUnsafeSlow(PAGE_BYTES);
  used = 0;
  readonly fd: number;
  private readonly writer: Writer;

  constructor(path: string) {
    this.fd = openSync(path, 'w');
    this.writer = new Writer(this.fd);
  }

  addLong(line: Buffer): void {
    if (this.used + line.length > PAGE_BYTES - 2) this.flush();
    if (line.length > PAGE_BYTES - 2) this.writer.bytes(line);
    else this.used += line.copy(this.page, this.used);
  }

  flush(): void {
    this.writer.bytes(this.page.subarray(0, this.used));
    this.writer.flush();
    this.used = 0;
  }
}

function deal(chunk: Buffer, partitions: Partition[], sortFields: number): void {
  for (let start = 0, at = 0; start < chunk.length; start = ++at) {
    // HashPartitioner starts from 1; KeyFieldBasedPartitioner, which a secondary sort needs, from 0.
    let hash = sortFields === 1 ? 1 : 0;
    for (let byte; (byte = chunk[at]) !== TAB && byte !== LF; at++) {
      hash = (Math.imul(hash, 31) + ((byte << 24) >> 24)) | 0;
    }
    const share = partitions[(hash & 0x7fffffff) % partitions.length];
    let tabs = 0;
    for (; tabs < sortFields && chunk[at] !== LF; at++) if (chunk[at] === TAB) tabs++;
    while (at - start < SHORT_LINE && chunk[at] !== LF) at++;

    if (at - start >= SHORT_LINE) {
      at = chunk.indexOf(LF, at);
      share.addLong(chunk.subarray(start, at));
    } else {
      if (share.used + SHORT_LINE + 2 > PAGE_BYTES) share.flush();
      const { page } = share;
      let to = share.used;
      for (let from = start; from < at; from++) page[to++] = chunk[from];
      share.used = to;
    }
    // Hadoop gives a line that is all key an empty value, and so a tab.
    if (tabs < sortFields) share.page[share.used++] = TAB;
    share.page[share.used++] = LF;
  }
}

/** Deals a mapper's output into one file for each reducer, as Hadoop's partitioners would. */
export async function partition(
  output: AsyncIterable<Buffer>,
  targets: string[],
  sortFields: number,
): Promise<void> {
  const partitions = targets.map((target) => new Partition(target));
  let unended: Buffer[] = [];
  const dealWith = (end: Buffer): void =>
    deal(unifyLineEnds(Buffer.concat([...unended, end])), partitions, sortFields);
  try {
    for await (const bytes of output) {
      const cut = bytes.lastIndexOf(LF) + 1;
      if (cut > 0) {
        dealWith(bytes.subarray(0, cut));
        unended = [];
      }
      if (cut < bytes.length) unended.push(bytes.subarray(cut));
    }
    if (unended.length > 0) dealWith(Buffer.of(LF));
    for (const each of partitions) each.flush();
  } finally {
    for (const { fd } of partitions) closeSync(fd);
  }
}
