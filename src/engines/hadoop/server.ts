import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  ANSWER_HEAD_BYTES,
  decodeAnswerHead,
  encodeRequest,
  type Word,
} from '../../streaming/file-server';
import { Child } from '../process';

const CLOSING_MS = 3000;

/** What a request came to: its bytes, or the lines that say why there are none. */
export type Answer = Buffer | string[];

/** The next `length` bytes; fewer only if the stream has ended. */
async function take(stream: Readable, length: number): Promise<Buffer> {
  while (length > 0 && !stream.readableEnded && !stream.destroyed) {
    const bytes = stream.read(length) as Buffer | null;
    if (bytes) return bytes;
    const settled = new AbortController();
    await Promise.race(['readable', 'close'].map((event) => once(stream, event, settled)));
    settled.abort();
  }
  return Buffer.alloc(0);
}

/** One running java/FileServer.java. */
export class FileServer {
  ended = false;
  private readonly child: Child;
  private readonly waiting = new Map<number, (answer: Answer) => void>();
  private readonly served: Promise<void>;
  private requests = 0;

  constructor([program, ...args]: string[]) {
    this.child = new Child(
      { program, args },
      { timeoutSeconds: Infinity, stdin: 'pipe', stdout: 'pipe' },
    );
    this.child.process.stdin?.on('error', () => {});
    this.served = this.serve();
  }

  ask(words: Word[]): Promise<Answer> {
    const id = this.requests++;
    this.child.process.stdin?.write(encodeRequest(id, words));
    return new Promise((resolve) => this.waiting.set(id, resolve));
  }

  async close(): Promise<void> {
    this.child.process.stdin?.end();
    await Promise.race([this.served, sleep(CLOSING_MS, 0, { ref: false })]);
    this.child.kill();
  }

  private async serve(): Promise<void> {
    const exit = this.child.exit.catch((error: Error) => ({ log: [error.message] }));
    const answers = this.child.process.stdout as Readable;
    for (;;) {
      const head = await take(answers, ANSWER_HEAD_BYTES);
      if (head.length < ANSWER_HEAD_BYTES) break;
      const { id, failed, length } = decodeAnswerHead(head);
      const body = await take(answers, length);
      if (body.length < length) break;
      this.waiting.get(id)?.(failed ? body.toString().split('\n') : body);
      this.waiting.delete(id);
    }
    answers.resume();
    const { log } = await exit;
    this.ended = true;
    for (const resolve of this.waiting.values()) resolve(log);
  }
}
